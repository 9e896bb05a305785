// One frame of a map's canvas: the line, and the symbols along it.

import { clamp, unpackTable } from "./arrays.js";
import {
  DISAGREE,
  FAINT_GREY,
  HIGHLIGHT,
  INK,
  PALE_GREY,
  TARGET_LEVEL,
  WHITE,
  colourOf,
} from "./colours.js";
import { defects, shownBetween } from "./defects.js";
import { roundChainages, show } from "./format.js";
import { data } from "./page.js";
import { END, START, projected, verticesBetween } from "./route.js";
import { methods, segmentAt, segmentLength, segmentLevel, segmentSpan } from "./segments.js";
import { state } from "./state.js";
import { hasStations } from "./stations.js";
import { dueDigs, inspected, markedJoints, spansOf, uninspected } from "./stretches.js";

// Metres per pixel, under which more is drawn.
const BUILDINGS_SCALE = 25;
const CLOSE_SCALE = 3; // lesser defects, and features other than valves
const CLOSEST_SCALE = 0.6; // every defect in full

const MARGIN = 30; // pixels off the screen, from which a symbol may reach onto it
const LINE_WIDTH = 9;
const BADGE_RADIUS = 8;
const BADGE_OFFSET = 34;
const IMMEDIATE = "#d7191c"; // as in base.css

const buildings = projected(unpackTable(data.buildings));

export class Drawing {
  constructor(context, viewport, methodName) {
    this.context = context;
    this.viewport = viewport;
    this.methodName = methodName;
    this.metresPerPixel = viewport.metresPerPixel;
    this.isClose = viewport.metresPerPixel < CLOSE_SCALE;
    this.span = viewport.span(MARGIN);
    this.dots = []; // the defects that are drawn in full, worst last
    this.features = [];
    this.joints = []; // each with the point of its badge
  }

  draw() {
    if (!this.span) return;
    const { layers, selected, cursor } = state;
    this.context.lineJoin = "round";
    if (layers.corridor && this.metresPerPixel < BUILDINGS_SCALE) this.drawBuildings();
    if (layers.hca) this.stroke(spansOf(data.hca), `${data.scale.hca}55`, 21);
    if (selected?.name === this.methodName) {
      const span = segmentSpan(methods[selected.name], selected.index);
      this.stroke([span], HIGHLIGHT, 19, { cap: "round" });
    }
    if (layers.disagreements && data.disagreements) this.drawDisagreements();
    this.drawUninspected();
    this.drawSegments();
    if (layers.posts) {
      this.drawPosts();
      this.drawFeatures();
    }
    if (layers.defects) this.drawDefects();
    this.drawDigs();
    this.drawJoints();
    if (cursor !== null) this.disc(this.viewport.pointAt(cursor), 9, "#ffffff55", INK, 2);
  }

  drawBuildings() {
    const { size } = this.viewport;
    const side = clamp(10 / this.metresPerPixel, 1.5, 8);
    this.context.fillStyle = FAINT_GREY;
    for (const i of buildings.x.keys()) {
      const [x, y] = this.viewport.pointOf(buildings, i);
      if (x > 0 && y > 0 && x < size.x && y < size.y) this.square([x, y], side);
    }
  }

  drawDisagreements() {
    const spans = this.clipped(data.disagreements.spans).map((span) => this.longEnough(span));
    this.stroke(spans, DISAGREE, LINE_WIDTH + 9, { dash: [2, 2] });
  }

  drawUninspected() {
    const spans = this.clipped(uninspected);
    this.stroke(spans, WHITE, 6);
    this.stroke(spans, data.scale.unknown, 3, { dash: [6, 5] });
  }

  /** Colour the inspected line. Worse segments go on top. */
  drawSegments() {
    const method = methods[this.methodName];
    const known = this.clipped(inspected);
    const spansByLevel = data.scale.colours.map(() => []);
    const ticks = [];
    for (const [start, end] of known) {
      for (let i = segmentAt(method, start); method.edges[i] < end; i++) {
        const from = Math.max(method.edges[i], start);
        const to = Math.min(method.edges[i + 1], end);
        spansByLevel[segmentLevel(method, i)]?.push([from, to]);
        const shorter = Math.min(segmentLength(method, i), segmentLength(method, i - 1));
        const hasRoom = shorter > 7 * this.metresPerPixel;
        if (hasRoom && from > start) ticks.push([from, from + 1.3 * this.metresPerPixel]);
      }
    }
    this.stroke(known, `${INK}99`, LINE_WIDTH + 1.5);
    for (const [level, spans] of spansByLevel.entries()) {
      const drawn = level >= TARGET_LEVEL ? spans.map((span) => this.longEnough(span)) : spans;
      this.stroke(drawn, colourOf(level), LINE_WIDTH);
    }
    this.stroke(ticks, WHITE, LINE_WIDTH);
  }

  drawPosts() {
    const { context } = this;
    context.textAlign = "center";
    for (const chainage of roundChainages(...this.span, 95 * this.metresPerPixel)) {
      const [x, y] = this.viewport.pointAt(chainage);
      const angle = this.directionAt(chainage) + Math.PI / 2;
      const across = { x: Math.cos(angle), y: Math.sin(angle) };
      this.setStyle(INK, INK, 1);
      context.beginPath();
      context.moveTo(x + 6 * across.x, y + 6 * across.y);
      context.lineTo(x + 14 * across.x, y + 14 * across.y);
      context.stroke();

      const text = hasStations ? show.post(chainage) : `km ${show.post(chainage)}`;
      const halfWidth = context.measureText(text).width / 2;
      const textX = x + (18 + halfWidth) * across.x;
      const textY = y + 22 * across.y;
      this.setStyle(INK, "#ffffffd0", 3);
      context.strokeText(text, textX, textY);
      context.fillText(text, textX, textY);
    }
  }

  drawFeatures() {
    const [from, to] = this.span;
    for (const feature of data.features) {
      const { kind, chainage_m } = feature;
      if (chainage_m < from || chainage_m > to) continue;
      if (kind !== "valve" && !this.isClose) continue;
      const corners = kind === "valve" ? 4 : 3;
      const fill = kind === "valve" || kind === "marker" ? WHITE : PALE_GREY;
      this.polygon(this.viewport.pointAt(chainage_m), corners, fill);
      this.features.push(feature);
    }
  }

  /** Draw the likelier defects as dots, and the others as specks. */
  drawDefects() {
    const leastLevel = this.leastLevelOfDots();
    this.context.fillStyle = `${INK}88`;
    for (const i of this.worstDefects()) {
      if (defects.level[i] >= leastLevel) this.dots.push(i);
      else this.square(this.viewport.pointOf(defects, i), 1.5);
    }
    this.dots.sort((a, b) => defects.log_pf[a] - defects.log_pf[b]);
    for (const i of this.dots) {
      const level = defects.level[i];
      const radius = this.isClose ? 2.6 + 0.6 * level : 1 + 0.55 * level;
      const fill = defects.repaired[i] ? WHITE : colourOf(level);
      const outline = level > 3 ? WHITE : INK;
      this.disc(this.viewport.pointOf(defects, i), radius, fill, outline, 0.9);
    }
  }

  leastLevelOfDots() {
    if (this.metresPerPixel < CLOSEST_SCALE) return 0;
    return this.isClose ? 1 : TARGET_LEVEL;
  }

  /** Return the worst defect of each few pixels of line: the rest would lie hidden under it. */
  worstDefects() {
    const cellLength = this.metresPerPixel * (this.isClose ? 2 : 4);
    const worst = [];
    let previousCell = NaN;
    for (const i of shownBetween(...this.span)) {
      const cell = Math.floor(defects.chainage_m[i] / cellLength);
      if (cell !== previousCell) worst.push(i);
      else if (defects.log_pf[i] > defects.log_pf[worst.at(-1)]) worst[worst.length - 1] = i;
      previousCell = cell;
    }
    return worst;
  }

  drawDigs() {
    const [from, to] = this.span;
    // The most urgent are drawn last, on top.
    for (const dig of dueDigs().reverse()) {
      if (dig.to_m < from || dig.from_m > to) continue;
      this.setStyle(dig.basis === "immediate" ? IMMEDIATE : INK, WHITE, 1.5);
      if (!dig.committed) this.setStyle(WHITE, INK, 1.5);
      const [x, y] = this.viewport.flagAt(dig);
      const flag = new Path2D(`M${x - 4.5} ${y - 3}h9l-4.5 9z`);
      this.context.stroke(flag);
      this.context.fill(flag);
    }
  }

  /** Mark the worst joints with their rank, across the line from the posts. The first win a place. */
  drawJoints() {
    const { context } = this;
    const [from, to] = this.span;
    context.textAlign = "center";
    for (const joint of markedJoints()) {
      if (joint.to_m < from || joint.from_m > to) continue;
      const middle = (joint.from_m + joint.to_m) / 2;
      const [x, y] = this.viewport.pointAt(middle);
      const angle = this.directionAt(middle) - Math.PI / 2;
      const point = [x + BADGE_OFFSET * Math.cos(angle), y + BADGE_OFFSET * Math.sin(angle)];
      const gap = (other) => Math.hypot(other.point[0] - point[0], other.point[1] - point[1]);
      if (this.joints.some((other) => gap(other) < 2 * BADGE_RADIUS)) continue;
      this.setStyle(INK, INK, 1);
      context.stroke(new Path2D(`M${x} ${y}L${point}`));
      this.disc(point, BADGE_RADIUS, WHITE, INK, 1.2);
      context.fillStyle = INK;
      context.fillText(joint.rank, ...point);
      this.joints.push({ joint, point });
    }
  }

  /** Return the parts of some spans that are in view. */
  clipped(spans) {
    const [first, last] = this.span;
    const parts = spans.map(([from, to]) => [Math.max(from, first), Math.min(to, last)]);
    return parts.filter(([from, to]) => to > from);
  }

  /** Stretch a span that is too short to see to a few pixels. */
  longEnough([from, to]) {
    const halfLength = 3 * this.metresPerPixel;
    if (to - from > 2 * halfLength) return [from, to];
    const middle = (from + to) / 2;
    return [Math.max(middle - halfLength, START), Math.min(middle + halfLength, END)];
  }

  /** Return the line's angle on the screen, taken over enough pixels to ignore small bends. */
  directionAt(chainage) {
    const reach = 12 * this.metresPerPixel;
    const [x0, y0] = this.viewport.pointAt(clamp(chainage - reach, START, END));
    const [x1, y1] = this.viewport.pointAt(clamp(chainage + reach, START, END));
    return Math.atan2(y1 - y0, x1 - x0);
  }

  setStyle(fill, outline, lineWidth) {
    this.context.fillStyle = fill;
    this.context.strokeStyle = outline;
    this.context.lineWidth = lineWidth;
  }

  stroke(spans, colour, width, { cap = "butt", dash = [] } = {}) {
    const { context, viewport } = this;
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.lineCap = cap;
    context.setLineDash(dash);
    context.beginPath();
    for (const [from, to] of spans) {
      context.moveTo(...viewport.pointAt(from));
      for (const i of verticesBetween(from, to)) context.lineTo(viewport.x[i], viewport.y[i]);
      context.lineTo(...viewport.pointAt(to));
    }
    context.stroke();
    context.setLineDash([]);
  }

  square([x, y], side) {
    this.context.fillRect(x - side / 2, y - side / 2, side, side);
  }

  polygon([x, y], corners, fill) {
    const { context } = this;
    this.setStyle(fill, INK, 1.5);
    context.beginPath();
    for (let n = 0; n <= corners; n++) {
      const angle = (2 * Math.PI * n) / corners;
      context.lineTo(x + 7 * Math.sin(angle), y - 7 * Math.cos(angle));
    }
    context.fill();
    context.stroke();
  }

  disc([x, y], radius, fill, outline, lineWidth) {
    const { context } = this;
    this.setStyle(fill, outline, lineWidth);
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }
}
