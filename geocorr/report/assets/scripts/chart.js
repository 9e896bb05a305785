// The strip chart: an alignment sheet along chainage. Hovering and brushing it move the maps.

import { clamp } from "./arrays.js";
import { cleared } from "./canvas.js";
import { chartRows } from "./chart_rows.js";
import { HIGHLIGHT, INK, WHITE } from "./colours.js";
import { addSpan } from "./detail.js";
import { roundChainages, show } from "./format.js";
import {
  paneFor,
  panes,
  selectSegmentAt,
  setCursor,
  visiblePanes,
  zoomTo,
  zoomToWholeLine,
} from "./navigation.js";
import { element } from "./page.js";
import { END, START } from "./route.js";
import { listeners, state, viewChanged } from "./state.js";
import { uninspected } from "./stretches.js";

// In pixels.
const ROW_GAP = 4;
const LINE_HEIGHT = 12;
const AXIS_HEIGHT = 18;
const TICKS_APART = 70;
const LEAST_DRAG = 4; // anything shorter is a click

function stripes(context) {
  const tile = element("canvas", { width: 6, height: 6 }).getContext("2d");
  tile.fillStyle = WHITE;
  tile.fillRect(0, 0, 6, 6);
  tile.strokeStyle = "#b9c0c8";
  tile.stroke(new Path2D("M0 6L6 0"));
  return context.createPattern(tile.canvas, "repeat");
}

/** Move the cursor by a fortieth of the chart, which follows if the cursor would leave it. */
function stepCursor(chainage, direction) {
  const [from, to] = state.range;
  const length = to - from;
  const next = clamp(chainage + (direction * length) / 40, START, END);
  if (next < from || next > to) zoomTo(next - length / 2, next + length / 2);
  setCursor(next);
}

function pressKey(event) {
  const [from, to] = state.range;
  const length = to - from;
  const here = state.cursor ?? (from + to) / 2;
  const zoomIn = () => zoomTo(here - length / 4, here + length / 4);
  const actions = {
    ArrowLeft: () => stepCursor(here, -1),
    ArrowRight: () => stepCursor(here, 1),
    "+": zoomIn,
    "=": zoomIn,
    "-": () => zoomTo(here - length, here + length),
    Home: zoomToWholeLine,
    Enter: () => selectSegmentAt(panes[0], panes[0].methodName, here),
  };
  const action = actions[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

export class Chart {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
    this.stripes = stripes(this.context);
    this.rows = [];
    this.left = 0; // the pixels between which the rows lie
    this.right = 0;
    this.brush = null; // the chainages at which a drag began and now is

    canvas.onpointerdown = (event) => this.startDrag(event);
    canvas.onpointermove = (event) => this.hover(event);
    canvas.onpointerup = (event) => this.release(event);
    canvas.onpointercancel = () => this.leave();
    canvas.onpointerleave = () => this.leave();
    canvas.ondblclick = zoomToWholeLine;
    canvas.onkeydown = pressKey;
    new ResizeObserver(viewChanged).observe(canvas.parentElement);
    listeners.view.push(() => this.draw());
  }

  x(chainage) {
    const [from, to] = state.range;
    const share = (chainage - from) / (to - from);
    return this.left + share * (this.right - this.left);
  }

  /** Return the pixels at which a span starts and ends, kept within the rows. */
  pixelsOf([from, to]) {
    return [Math.max(this.x(from), this.left), Math.min(this.x(to), this.right)];
  }

  chainageUnder(pointer) {
    const [from, to] = state.range;
    const x = pointer.clientX - this.canvas.getBoundingClientRect().left;
    const share = clamp((x - this.left) / (this.right - this.left), 0, 1);
    return from + share * (to - from);
  }

  startDrag(event) {
    this.canvas.setPointerCapture(event.pointerId);
    const chainage = this.chainageUnder(event);
    this.brush = [chainage, chainage];
  }

  hover(event) {
    const chainage = this.chainageUnder(event);
    if (this.brush) this.brush[1] = chainage;
    setCursor(chainage);
  }

  /** Zoom to what was dragged over, or select the segment that was clicked. */
  release(event) {
    const end = this.chainageUnder(event);
    const start = this.brush?.[0] ?? end;
    this.brush = null;
    if (Math.abs(this.x(end) - this.x(start)) > LEAST_DRAG) {
      zoomTo(Math.min(start, end), Math.max(start, end));
      return;
    }
    const y = event.offsetY;
    const row = this.rows.find(({ top, height }) => y >= top && y < top + height);
    if (row?.methodName) selectSegmentAt(paneFor(row.methodName), row.methodName, end);
  }

  leave() {
    this.brush = null;
    setCursor(null);
  }

  /** Choose the rows and stack them. Return the pixel under the last. */
  layOut() {
    this.rows = chartRows(visiblePanes().map((pane) => pane.methodName));
    let top = 2;
    for (const row of this.rows) {
      row.top = top;
      top += row.height + ROW_GAP;
    }
    return top;
  }

  draw() {
    const width = this.canvas.clientWidth;
    const bottom = this.layOut();
    this.context = cleared(this.canvas, width, bottom + AXIS_HEIGHT);
    this.left = width < 600 ? 84 : 104;
    this.right = width - 40;
    for (const row of this.rows) this.drawRow(row);
    this.drawAxis(bottom);

    const allRows = { top: 0, height: bottom };
    if (this.brush) {
      const brushed = [Math.min(...this.brush), Math.max(...this.brush)];
      this.band([brushed], allRows, `${HIGHLIGHT}44`);
    }
    if (state.cursor !== null) this.band([[state.cursor, state.cursor]], allRows, INK);
  }

  drawRow(row) {
    const lines = row.isOneLine ? [row.label] : row.label.split(", ");
    const firstY = row.top + row.height / 2 - (LINE_HEIGHT * (lines.length - 1)) / 2;
    for (const [n, line] of lines.entries()) {
      this.text(line, this.left - 8, firstY + n * LINE_HEIGHT, "right", INK);
    }
    this.band([state.range], row, "#f4f6f8");
    row.draw(this, row);
    if (row.fromInspection) this.band(uninspected, row, this.stripes, 0);
  }

  drawAxis(bottom) {
    const [from, to] = state.range;
    const metresApart = (TICKS_APART * (to - from)) / (this.right - this.left);
    const y = bottom + AXIS_HEIGHT / 2;
    for (const chainage of roundChainages(from, to, metresApart)) {
      this.context.fillStyle = `${INK}22`;
      this.context.fillRect(this.x(chainage), 2, 1, bottom);
      this.text(show.post(chainage), this.x(chainage), y, "center");
    }
    this.text(show.axis, this.left - 30, y, "right", INK);
  }

  text(text, x, y, align, colour = "#586573") {
    const maxWidth = align === "right" ? x - 2 : undefined;
    this.context.textAlign = align;
    this.context.fillStyle = colour;
    this.context.fillText(text, x, y, maxWidth);
  }

  /** Label a row's scale, at a share of the way down it. */
  scaleLabel(row, share, text) {
    const y = row.top + clamp(share * row.height, 5, row.height - 4);
    this.text(text, this.right + 4, y, "left");
  }

  /** Fill a span, and write its name in it if there is room. */
  namedBand(span, row, fill, name) {
    const [left, right] = this.pixelsOf(span);
    // Of the spans in one pixel, that which reaches the next pixel stands for them all.
    if (Math.floor(left) === Math.floor(right)) return;
    this.band([span], row, fill);
    const width = right - left;
    const nameFits = width > 30 && this.context.measureText(name).width < width - 6;
    if (nameFits) this.text(name, (left + right) / 2, row.top + 8, "center", INK);
  }

  /** Fill some spans of chainage, over a row or part of one. Those that touch are filled as one. */
  band(spans, { top, height }, fill, leastWidth = 1) {
    const [first, last] = state.range;
    const leastLength = (leastWidth * (last - first)) / (this.right - this.left);
    const joined = [];
    for (const span of spans) {
      if (span[1] < first || span[0] > last) continue;
      const from = Math.max(span[0], first);
      const to = Math.min(span[1], last);
      addSpan(joined, from, Math.max(to, from + leastLength), 0);
    }
    this.context.fillStyle = fill;
    for (const [from, to] of joined) {
      this.context.fillRect(this.x(from), top, this.x(to) - this.x(from), height);
    }
  }
}
