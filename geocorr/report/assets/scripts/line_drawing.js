// The line on a map: its segments' colours, and the bands along it.

import { DISAGREE, HIGHLIGHT, INK, TARGET_LEVEL, WHITE, colourOf } from "./colours.js";
import { addSpan } from "./detail.js";
import { data } from "./page.js";
import { END, START } from "./route.js";
import { methods, segmentAt, segmentLength, segmentSpan, shownSegments } from "./segments.js";
import { state } from "./state.js";
import { inspected, spansOf, uninspected } from "./stretches.js";

// In pixels.
const LINE_WIDTH = 9;
const LEAST_LENGTH = 6; // of what must not be missed
const LEAST_GAP = 0.5;

const hcaSpans = spansOf(data.hca);

export class LineDrawing {
  /** `spans` are the parts of the line that are in view. */
  constructor(pen, viewport, spans) {
    this.pen = pen;
    this.viewport = viewport;
    this.spans = spans;
    this.metresPerPixel = viewport.metresPerPixel;
    this.leastGap = LEAST_GAP * viewport.metresPerPixel;
  }

  draw(methodName) {
    const { layers, selected } = state;
    if (layers.hca) this.stroke(this.clipped(hcaSpans), `${data.scale.hca}55`, 21);
    if (selected?.name === methodName) {
      const span = segmentSpan(methods[methodName], selected.index);
      this.stroke(this.clipped([span]), HIGHLIGHT, 19, { cap: "round" });
    }
    if (layers.disagreements && data.disagreements) this.drawDisagreements();
    this.drawUninspected();
    this.drawSegments(methods[methodName]);
  }

  drawDisagreements() {
    const spans = this.longEnough(this.clipped(data.disagreements.spans));
    this.stroke(spans, DISAGREE, LINE_WIDTH + 9, { dash: [2, 2] });
  }

  drawUninspected() {
    const spans = this.clipped(uninspected);
    this.stroke(spans, WHITE, 6);
    this.stroke(spans, data.scale.unknown, 3, { dash: [6, 5] });
  }

  /** Colour the inspected line. Worse segments go on top. */
  drawSegments(method) {
    const { levels } = shownSegments(method);
    const known = this.clipped(inspected);
    const spansByLevel = data.scale.colours.map(() => []);
    const ticks = [];
    for (const [start, end] of known) {
      for (let i = segmentAt(method, start); i < levels.length && method.edges[i] < end; i++) {
        const from = Math.max(method.edges[i], start);
        const to = Math.min(method.edges[i + 1], end);
        if (levels[i] >= 0) addSpan(spansByLevel[levels[i]], from, to, this.leastGap);
        if (from > start && this.hasRoomForTick(method, i)) {
          ticks.push([from, from + 1.3 * this.metresPerPixel]);
        }
      }
    }
    this.stroke(known, `${INK}99`, LINE_WIDTH + 1.5);
    for (const [level, spans] of spansByLevel.entries()) {
      const drawn = level >= TARGET_LEVEL ? this.longEnough(spans) : spans;
      this.stroke(drawn, colourOf(level), LINE_WIDTH);
    }
    this.stroke(ticks, WHITE, LINE_WIDTH);
  }

  hasRoomForTick(method, i) {
    const shorter = Math.min(segmentLength(method, i), segmentLength(method, i - 1));
    return shorter > 7 * this.metresPerPixel;
  }

  /** Return the parts of some spans that are in view. */
  clipped(spans) {
    const parts = [];
    for (const [first, last] of this.spans) {
      for (const [from, to] of spans) {
        if (to > first && from < last) parts.push([Math.max(from, first), Math.min(to, last)]);
      }
    }
    return parts;
  }

  /** Stretch the spans that are too short to see to a few pixels, and join those that then meet. */
  longEnough(spans) {
    const halfLength = (LEAST_LENGTH * this.metresPerPixel) / 2;
    const stretched = spans.map(([from, to]) => {
      const middle = (from + to) / 2;
      return [Math.min(from, middle - halfLength), Math.max(to, middle + halfLength)];
    });
    stretched.sort((a, b) => a[0] - b[0]);
    const joined = [];
    for (const [from, to] of stretched) {
      addSpan(joined, Math.max(from, START), Math.min(to, END), this.leastGap);
    }
    return joined;
  }

  stroke(spans, colour, width, options) {
    const paths = spans.map(([from, to]) => this.viewport.path(from, to));
    this.pen.lines(paths, colour, width, options);
  }
}
