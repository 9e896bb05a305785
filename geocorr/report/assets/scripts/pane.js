// One map. The line and every defect are drawn on a single canvas, and found again by position.

import { cleared } from "./canvas.js";
import { INK, WHITE } from "./colours.js";
import { defects } from "./defects.js";
import { Drawing } from "./drawing.js";
import { data, element } from "./page.js";
import { defectCard, digCard, featureCard, jointCard } from "./popups.js";
import { latLngAt } from "./route.js";
import { listeners, state, viewChanged } from "./state.js";
import { dueDigs } from "./stretches.js";
import { isUnrolled, unrollDig, unrollJointAt } from "./unrolled.js";
import { Viewport } from "./viewport.js";

const SYMBOL_REACH = 6; // pixels within which a click is on a symbol
const POPUP_OPTIONS = { maxWidth: 280, minWidth: 190, autoPanPaddingTopLeft: [8, 46] };

function soilStyle(area) {
  const fillColor = data.soilColours[data.soilNames.indexOf(area.name)] ?? "#ddd";
  return { color: WHITE, weight: 0.7, fillColor, fillOpacity: 0.42 };
}

function corridorStyle() {
  return { color: INK, weight: 0.8, opacity: 0.55, dashArray: "3 3", fill: false };
}

function hcaStyle() {
  return { color: data.scale.hca, weight: 1, opacity: 0.7, fillOpacity: 0.13 };
}

function areaLayer(areas, styleOf) {
  const polygonOf = (area) => L.polygon(area.rings, { interactive: false, ...styleOf(area) });
  return L.layerGroup(areas.map(polygonOf));
}

export class Pane {
  /** `onHover` gets a chainage or null; `onPick` gets this pane, its method and a chainage. */
  constructor(map, select, { onHover, onPick }) {
    this.map = map;
    this.select = select;
    this.onPick = onPick;
    this.canvas = element("canvas", { className: "drawing" });
    this.drawing = null;
    this.areas = {
      soils: areaLayer(data.soilAreas, soilStyle),
      corridor: areaLayer(data.corridor, corridorStyle),
      hca: areaLayer(data.hcaAreas, hcaStyle),
    };

    const canvasHolder = map.createPane("drawing");
    canvasHolder.style.zIndex = 450; // over Leaflet's polygons, and under its popups
    canvasHolder.append(this.canvas);
    L.control.scale({ metric: !data.us, imperial: data.us }).addTo(map);

    map.on("move resize", viewChanged);
    map.on("mousemove", (event) => onHover(this.chainageAt(event.containerPoint)));
    map.on("mouseout", () => onHover(null));
    map.on("click", (event) => this.click(event.containerPoint));
    listeners.view.push(() => this.draw());
    listeners.values.push(() => this.showAreas());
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
    return this.drawing?.viewport.chainageAt(point) ?? null;
  }

  showAreas() {
    for (const [name, layer] of Object.entries(this.areas)) {
      if (state.layers[name]) this.map.addLayer(layer);
      else this.map.removeLayer(layer);
    }
  }

  draw() {
    if (!this.visible) return;
    const viewport = new Viewport(this.map);
    const context = cleared(this.canvas, viewport.size.x, viewport.size.y);
    this.canvas.style.width = `${viewport.size.x}px`;
    L.DomUtil.setPosition(this.canvas, this.map.containerPointToLayerPoint([0, 0]));
    this.drawing = new Drawing(context, viewport, this.methodName);
    this.drawing.draw();
  }

  /** Describe what is drawn topmost under a click. */
  click(point) {
    const { viewport, dots, features, joints } = this.drawing;
    const isNear = ([x, y]) => Math.hypot(x - point.x, y - point.y) <= SYMBOL_REACH;
    const dig = dueDigs().find((due) => isNear(viewport.flagAt(due)));
    const dot = dots.findLast((i) => isNear(viewport.pointOf(defects, i)));
    const feature = features.find((drawn) => isNear(viewport.pointAt(drawn.chainage_m)));
    const { joint } = joints.find((badge) => isNear(badge.point)) ?? {};
    const chainage = viewport.chainageAt(point);
    if (isUnrolled() && chainage !== null) unrollJointAt(chainage);
    if (joint) this.showJoint(joint);
    else if (dig) this.showDig(dig);
    else if (dot !== undefined) this.showDefect(dot);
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
