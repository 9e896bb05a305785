// A stretch of pipe, cut along its top and laid flat: distance across, and the clock down.

import { INK, levelOf } from "./colours.js";
import { defects } from "./defects.js";
import { digs } from "./digs.js";
import { show } from "./format.js";
import { data } from "./page.js";
import { earlierBoxes, earlierRuns, jointAt, joints, latestBoxes, welds, within } from "./pipe.js";
import { shape } from "./svg.js";

// In pixels.
const MARGIN = { left: 62, right: 14, top: 14, bottom: 20 };
const NO_CLOCK_LANE = 16;
const LEAST_SIDE = 5;
const LEAST_OUTLINE = 9; // larger, so that it goes round a small defect
const TICKS_APART = 80;

const FOOT = 0.3048;
const EARLIER_COLOURS = ["#17608f", "#2a9d8f", "#7a869a"]; // from the latest back

export const earlierColour = (n) => EARLIER_COLOURS[Math.min(earlierRuns.length - 1 - n, 2)];

export class UnrolledPicture {
  /** `view` has the span to draw, and the chainage that distances count from. */
  constructor(view, width, height) {
    this.view = view;
    this.width = width;
    this.height = height;
    this.latest = latestBoxes(view.span);
    this.earlier = earlierRuns.map((run) => earlierBoxes(run, view.span));
    this.hasLane = [this.latest, ...this.earlier].flat().some((box) => Number.isNaN(box.clock));
    this.bottom = height - MARGIN.bottom - (this.hasLane ? NO_CLOCK_LANE : 0);
  }

  x(chainage) {
    const [from, to] = this.view.span;
    const share = (Math.min(Math.max(chainage, from), to) - from) / (to - from);
    return MARGIN.left + share * (this.width - MARGIN.left - MARGIN.right);
  }

  y(degrees) {
    return MARGIN.top + (degrees / 360) * (this.bottom - MARGIN.top);
  }

  chainageAt(x) {
    const [from, to] = this.view.span;
    return from + ((x - MARGIN.left) / (this.width - MARGIN.left - MARGIN.right)) * (to - from);
  }

  draw() {
    const { span } = this.view;
    const isInView = ([from, to]) => to > span[0] && from < span[1];
    const digsInView = digs.filter((dig) => isInView([dig.from_m, dig.to_m]));
    const others = data.features.filter(({ chainage_m: at }) => isInView([at, at]));
    const parts = [
      this.band(span, "pipe"),
      ...digsInView.map((dig) => this.band([dig.from_m, dig.to_m], "dig", `Dig ${dig.dig_id}`)),
      ...data.pipe.sleeves.filter(isInView).map((ends) => this.band(ends, "sleeve", "Sleeve")),
      ...this.clockAxis(),
      ...this.distanceAxis(),
      ...this.seams(),
      ...Array.from(within(welds, span), (chainage) => this.weld(chainage)),
      ...this.latest.flatMap((box) => this.latestBox(box)),
      ...this.earlier.flatMap((boxes, n) => boxes.flatMap((box) => this.earlierBox(box, n))),
      ...others.map((feature) => this.feature(feature)),
    ];
    const label = "The pipe unrolled: distance across, and clock position down";
    const frame = { width: this.width, height: this.height, role: "img", "aria-label": label };
    return shape("svg", frame, ...parts);
  }

  band([from, to], className, title) {
    const across = { x: this.x(from), width: Math.max(this.x(to) - this.x(from), 1) };
    const down = { y: MARGIN.top, height: this.bottom - MARGIN.top };
    const tip = title ? [shape("title", {}, title)] : [];
    return shape("rect", { ...across, ...down, class: className }, ...tip);
  }

  clockAxis() {
    const [x1, x2] = this.view.span.map((end) => this.x(end));
    const label = (y, text) => shape("text", { x: x1 - 6, y: y + 4, "text-anchor": "end" }, text);
    const parts = [0, 90, 180, 270, 360].flatMap((degrees) => {
      const y = this.y(degrees);
      return [
        shape("line", { x1, x2, y1: y, y2: y, class: "rule" }),
        label(y, show.clock(degrees)),
      ];
    });
    return this.hasLane ? [...parts, label(this.bottom + 11, "no clock")] : parts;
  }

  distanceAxis() {
    const { span, origin } = this.view;
    const [unit, name] = data.us ? [FOOT, "ft"] : [1, "m"];
    const least = (TICKS_APART * (span[1] - span[0])) / this.width / unit;
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((n) => n * decade).find((length) => length >= least);
    const parts = [];
    for (let n = Math.ceil((span[0] - origin) / unit / step); ; n++) {
      const chainage = origin + n * step * unit;
      if (chainage > span[1]) return parts;
      const x = this.x(chainage);
      const text = `${Number((n * step).toFixed(3))} ${name}`;
      parts.push(shape("line", { x1: x, x2: x, y1: MARGIN.top, y2: this.bottom, class: "rule" }));
      parts.push(shape("text", { x, y: this.height - 6, "text-anchor": "middle" }, text));
    }
  }

  seams() {
    const [from, to] = this.view.span;
    const lines = [];
    for (let joint = jointAt(from); joints.from_m[joint] < to; joint++) {
      const degrees = joints.seam_deg[joint];
      if (Number.isNaN(degrees)) continue;
      const across = { x1: this.x(joints.from_m[joint]), x2: this.x(joints.to_m[joint]) };
      const down = { y1: this.y(degrees), y2: this.y(degrees) };
      const tip = shape("title", {}, `Seam at ${show.clock(degrees)}`);
      lines.push(shape("line", { ...across, ...down, class: "seam" }, tip));
    }
    return lines;
  }

  /** Name a dent, a valve or the like. One with no clock position goes above the pipe. */
  feature({ kind, label, chainage_m, clock_deg }) {
    const place = { x: this.x(chainage_m) - 4, y: clock_deg === null ? 10 : this.y(clock_deg) + 4 };
    return shape(
      "text",
      { ...place, class: "feature" },
      `◆ ${kind}`,
      shape("title", {}, label ?? kind),
    );
  }

  weld(chainage) {
    const x = this.x(chainage);
    const tip = shape("title", {}, `Girth weld at ${show.axis} ${show.chainage(chainage)}`);
    return shape("line", { x1: x, x2: x, y1: MARGIN.top - 6, y2: this.bottom, class: "weld" }, tip);
  }

  /** Return a box's rectangles: two if it crosses the top of the pipe. A tiny one stays visible. */
  rectangles({ span, clock, arc }, attributes, title, leastSide = LEAST_SIDE) {
    const [left, right] = span.map((end) => this.x(end));
    const width = Math.max(right - left, leastSide);
    const across = { x: (left + right - width) / 2, width };
    const rectangle = (y, height) =>
      shape("rect", { ...across, y, height, ...attributes }, shape("title", {}, title));
    if (Number.isNaN(clock)) return [rectangle(this.bottom + 6, 8)];

    const half = Math.max(arc, (360 * leastSide) / (this.bottom - MARGIN.top)) / 2;
    const pieces = [0, -360, 360].map((turn) => [
      Math.max(clock + turn - half, 0),
      Math.min(clock + turn + half, 360),
    ]);
    const shown = pieces.filter(([from, to]) => to > from);
    return shown.map(([from, to]) => rectangle(this.y(from), this.y(to) - this.y(from)));
  }

  earlierBox(box, n) {
    const title = `${earlierRuns[n].date}: ${show.percent(box.depth)} deep`;
    return this.rectangles(
      box,
      { class: "earlier", stroke: earlierColour(n) },
      title,
      LEAST_OUTLINE,
    );
  }

  latestBox(box) {
    const { index, depth, clock } = box;
    const { breaks, colours } = data.pipe.depths;
    const size = `${show.size(defects.length_mm[index])} × ${show.size(defects.width_mm[index])}`;
    const title = `Row ${defects.source_row[index]}: ${show.percent(depth)}, ${size}, ${show.clock(clock)}`;
    const attributes = {
      class: defects.side[index] === 0 ? "defect internal" : "defect",
      fill: colours[levelOf(depth + 1e-6, breaks)],
      stroke: INK,
      "data-defect": index,
    };
    return this.rectangles(box, attributes, title);
  }
}
