// The picture on a map's canvas: the areas, the line, and the symbols along it.

import { drawAreas } from "./areas.js";
import { clamp, unpackTable } from "./arrays.js";
import { FAINT_GREY, INK, PALE_GREY, TARGET_LEVEL, WHITE, colourOf } from "./colours.js";
import { compareDefects, defects, worstDefectsBetween } from "./defects.js";
import { steadyLength } from "./detail.js";
import { urgentDigsIn } from "./digs.js";
import { roundChainages, show } from "./format.js";
import { LineDrawing } from "./line_drawing.js";
import { data } from "./page.js";
import { Pen } from "./pen.js";
import { projected } from "./route.js";
import { state } from "./state.js";
import { hasStations } from "./stations.js";
import { markedJoints } from "./stretches.js";

// Metres per pixel, under which more is drawn.
const BUILDINGS_SCALE = 25;
const CLOSE_SCALE = 3; // lesser defects, and features other than valves
const CLOSEST_SCALE = 0.6; // every defect in full, and every dig

// In pixels.
const MARGIN = 30; // off the screen, from which a symbol may reach onto it
const DEFECT_CELL = 4; // at most, of line that one defect stands for
const DIG_CELL = 8;
const BADGE_RADIUS = 8;
const BADGE_OFFSET = 34;

const IMMEDIATE = "#d7191c"; // as in base.css

const buildings = projected(unpackTable(data.buildings));

function flagColours(dig) {
  if (!dig.committed) return [WHITE, INK];
  return [dig.basis === "immediate" ? IMMEDIATE : INK, WHITE];
}

export class Drawing {
  constructor(context, viewport, methodName) {
    this.context = context;
    this.pen = new Pen(context);
    this.viewport = viewport;
    this.methodName = methodName;
    this.metresPerPixel = viewport.metresPerPixel;
    this.isClose = viewport.metresPerPixel < CLOSE_SCALE;
    this.isClosest = viewport.metresPerPixel < CLOSEST_SCALE;
    this.spans = viewport.spans(MARGIN);
    // What a click can find, each with its point. The last of a kind lies on top.
    this.dots = [];
    this.flags = [];
    this.features = [];
    this.joints = [];
  }

  draw() {
    const { pen, viewport } = this;
    const { layers } = state;
    drawAreas(pen, viewport);
    if (layers.corridor && this.metresPerPixel < BUILDINGS_SCALE) this.drawBuildings();
    new LineDrawing(pen, viewport, this.spans).draw(this.methodName);
    if (layers.posts) {
      this.drawPosts();
      this.drawFeatures();
    }
    if (layers.defects) this.drawDefects();
    this.drawDigs();
    this.drawJoints();
  }

  isInView(from, to) {
    return this.spans.some(([first, last]) => to >= first && from <= last);
  }

  /** Return the length of line that one symbol stands for: none, when all are drawn. */
  cellLength(pixels) {
    return this.isClosest ? 0 : steadyLength(pixels * this.metresPerPixel);
  }

  drawBuildings() {
    const { x, y } = buildings;
    const { min, max } = this.viewport.box(0);
    const points = [];
    for (let i = 0; i < x.length; i++) {
      const isOnScreen = x[i] > min.x && x[i] < max.x && y[i] > min.y && y[i] < max.y;
      if (isOnScreen) points.push(this.viewport.pointOf(buildings, i));
    }
    this.pen.squares(points, clamp(10 / this.metresPerPixel, 1.5, 8), FAINT_GREY);
  }

  drawPosts() {
    const { pen, viewport } = this;
    const apart = 95 * this.metresPerPixel;
    for (const chainage of this.spans.flatMap((span) => roundChainages(...span, apart))) {
      const [x, y] = viewport.pointAt(chainage);
      const angle = viewport.directionAt(chainage) + Math.PI / 2;
      const across = (byX, byY) => [x + byX * Math.cos(angle), y + byY * Math.sin(angle)];
      pen.lines([[across(6, 6), across(14, 14)]], INK, 1);
      const text = hasStations ? show.post(chainage) : `km ${show.post(chainage)}`;
      pen.text(text, across(18 + pen.textWidth(text) / 2, 22), INK, "#ffffffd0");
    }
  }

  drawFeatures() {
    for (const feature of data.features) {
      const { kind, chainage_m } = feature;
      if (kind !== "valve" && !this.isClose) continue;
      if (!this.isInView(chainage_m, chainage_m)) continue;
      const corners = kind === "valve" ? 4 : 3;
      const fill = kind === "valve" || kind === "marker" ? WHITE : PALE_GREY;
      const point = this.viewport.pointAt(chainage_m);
      this.pen.polygon(point, corners, fill, INK);
      this.features.push({ feature, point });
    }
  }

  /** Draw the worst defect of each cell: the likelier as dots, and the others as specks. */
  drawDefects() {
    const cellLength = this.cellLength(DEFECT_CELL);
    const worst = this.spans.flatMap((span) => [...worstDefectsBetween(...span, cellLength)]);
    const leastLevel = this.leastLevelOfDots();
    const pointOf = (i) => this.viewport.pointOf(defects, i);
    const specks = worst.filter((i) => defects.level[i] < leastLevel);
    this.pen.squares(specks.map(pointOf), 1.5, `${INK}88`);

    const likelier = worst.filter((i) => defects.level[i] >= leastLevel);
    for (const index of likelier.sort(compareDefects)) {
      const level = defects.level[index];
      const point = pointOf(index);
      const radius = this.isClose ? 2.6 + 0.6 * level : 1 + 0.55 * level;
      const fill = defects.repaired[index] ? WHITE : colourOf(level);
      const outline = level > 3 ? WHITE : INK;
      this.pen.disc(point, radius, fill, outline, 0.9);
      this.dots.push({ index, point, radius });
    }
  }

  leastLevelOfDots() {
    if (this.isClosest) return 0;
    return this.isClose ? 1 : TARGET_LEVEL;
  }

  drawDigs() {
    for (const dig of urgentDigsIn(this.spans, this.cellLength(DIG_CELL))) {
      const point = this.viewport.flagAt(dig);
      this.pen.flag(point, this.viewport.upwardAt(dig.chainage_m), ...flagColours(dig));
      this.flags.push({ dig, point });
    }
  }

  /** Mark the worst joints with their rank, across the line from the posts. The first win a place. */
  drawJoints() {
    const { pen, viewport } = this;
    for (const joint of markedJoints()) {
      if (!this.isInView(joint.from_m, joint.to_m)) continue;
      const middle = (joint.from_m + joint.to_m) / 2;
      const [x, y] = viewport.pointAt(middle);
      const angle = viewport.directionAt(middle) - Math.PI / 2;
      const across = (pixels) => [x + pixels * Math.cos(angle), y + pixels * Math.sin(angle)];
      const point = across(BADGE_OFFSET);
      const gap = (other) => Math.hypot(other.point[0] - point[0], other.point[1] - point[1]);
      if (this.joints.some((other) => gap(other) < 2 * BADGE_RADIUS)) continue;
      // The leader starts at the line's edge, clear of the joint's own worst defect.
      pen.lines([[across(5), point]], INK, 1);
      pen.disc(point, BADGE_RADIUS, WHITE, INK, 1.2);
      pen.text(joint.rank, point, INK);
      this.joints.push({ joint, point });
    }
  }
}
