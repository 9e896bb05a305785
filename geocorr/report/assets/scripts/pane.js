// One map. The line and every defect are drawn on a single canvas, and found again by position.

import { cleared } from "./canvas.js";
import { defects } from "./defects.js";
import { remembered } from "./detail.js";
import { Drawing } from "./drawing.js";
import { data, element } from "./page.js";
import { defectCard, digCard, featureCard, jointCard } from "./popups.js";
import { latLngAt } from "./route.js";
import { listeners, pictureChoices, state, viewChanged } from "./state.js";
import { isUnrolled, unrollDig, unrollJointAt } from "./unrolled.js";
import { Viewport } from "./viewport.js";

const SPARE = 256; // pixels by which the picture exceeds the screen, so that a pan mostly shifts it
const SYMBOL_REACH = 6; // pixels within which a click is on a symbol
const POPUP_OPTIONS = { maxWidth: 280, minWidth: 190, autoPanPaddingTopLeft: [8, 46] };

export class Pane {
  /** `onHover` gets a chainage or null; `onPick` gets this pane, its method and a chainage. */
  constructor(map, select, { onHover, onPick }) {
    this.map = map;
    this.select = select;
    this.onPick = onPick;
    this.canvas = element("canvas", { className: "drawing" });
    this.cursor = element("div", { className: "drawing cursor", hidden: true });
    this.drawing = null;
    this.forgetPicture();
    // A browser may empty a canvas, as when its graphics driver restarts.
    this.canvas.addEventListener("contextrestored", () => this.forgetPicture());

    const canvasHolder = map.createPane("drawing");
    canvasHolder.style.zIndex = 450; // over the base map, and under the popups
    canvasHolder.append(this.canvas, this.cursor);
    L.control.scale({ metric: !data.us, imperial: data.us }).addTo(map);

    map.on("move resize", viewChanged);
    map.on("mousemove", (event) => onHover(this.chainageAt(event.containerPoint)));
    map.on("mouseout", () => onHover(null));
    map.on("click", (event) => this.click(event.containerPoint));
    listeners.view.push(() => this.draw());
  }

  get methodName() {
    return this.select.value;
  }

  get visible() {
    return this.select.offsetParent !== null;
  }

  /** Return the lowest and highest chainage on the screen, or null. */
  span() {
    return new Viewport(this.map).span();
  }

  chainageAt(point) {
    return new Viewport(this.map).chainageAt(point);
  }

  forgetPicture() {
    this.pictureAt = remembered((...place) => this.drawPicture(...place));
    viewChanged();
  }

  /** Put the picture and the cursor in their places. The picture is kept for as long as it serves. */
  draw() {
    if (!this.visible) return;
    const { map } = this;
    const screen = map.getPixelBounds();
    const corner = screen.min.divideBy(SPARE).floor().multiplyBy(SPARE);
    const size = map.getSize().add([SPARE, SPARE]);
    const others = [map.getZoom(), devicePixelRatio, this.methodName, ...pictureChoices()];
    this.drawing = this.pictureAt(corner.x, corner.y, size.x, size.y, ...others);
    const position = corner.subtract(map.getPixelOrigin());
    L.DomUtil.setPosition(this.canvas, position);
    this.cursor.hidden = state.cursor === null;
    if (state.cursor === null) return;
    L.DomUtil.setPosition(this.cursor, position.add(this.drawing.viewport.pointAt(state.cursor)));
  }

  drawPicture(left, upper, width, height) {
    const viewport = new Viewport(
      this.map,
      L.bounds([left, upper], [left + width, upper + height]),
    );
    const context = cleared(this.canvas, width, height);
    this.canvas.style.width = `${width}px`;
    const drawing = new Drawing(context, viewport, this.methodName);
    drawing.draw();
    return drawing;
  }

  /** Describe what is drawn topmost under a click. */
  click(screenPoint) {
    this.draw(); // the map may have moved since the last frame
    const { viewport, dots, flags, features, joints } = this.drawing;
    const point = screenPoint.add(this.map.getPixelBounds().min).subtract(viewport.corner);
    const distanceTo = ({ point: [x, y] }) => Math.hypot(x - point.x, y - point.y);
    const isNear = (symbol) => distanceTo(symbol) <= SYMBOL_REACH;
    const isUnder = (disc) => distanceTo(disc) <= disc.radius;
    const { joint } = joints.findLast(isNear) ?? {};
    const { dig } = flags.findLast(isNear) ?? {};
    const dot = dots.findLast(isUnder) ?? dots.findLast(isNear);
    const { feature } = features.findLast(isNear) ?? {};
    const chainage = viewport.chainageAt(point);
    if (isUnrolled() && chainage !== null) unrollJointAt(chainage);
    if (joint) this.showJoint(joint);
    else if (dig) this.showDig(dig);
    else if (dot) this.showDefect(dot.index);
    else if (feature) this.popup(feature.chainage_m, featureCard(feature));
    else if (chainage !== null) this.onPick(this, this.methodName, chainage);
  }

  showJoint(joint) {
    const middle = (joint.from_m + joint.to_m) / 2;
    this.popup(middle, jointCard(joint));
    unrollJointAt(middle);
  }

  showDig(dig) {
    this.popup(dig.chainage_m, digCard(dig));
    unrollDig(dig);
  }

  showDefect(i) {
    this.popup(defects.chainage_m[i], defectCard(i));
  }

  popup(chainage, content) {
    this.map.openPopup(content, latLngAt(chainage), POPUP_OPTIONS);
  }
}
