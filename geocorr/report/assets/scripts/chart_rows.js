// The rows of the strip chart, and how each is drawn.

import { binOf, clamp } from "./arrays.js";
import {
  DISAGREE,
  INK,
  PALE_GREY,
  TARGET_LEVEL,
  UNKNOWN_LEVEL,
  WHITE,
  colourOf,
} from "./colours.js";
import { defects } from "./defects.js";
import { digSpans, dueDigSpans } from "./digs.js";
import { factorRows } from "./factors.js";
import { pfPerLength, show } from "./format.js";
import { data } from "./page.js";
import { Scatter } from "./scatter.js";
import { methods, segmentAt, shownSegments } from "./segments.js";
import { state } from "./state.js";
import { soils, spansOf } from "./stretches.js";

const THIN = 9; // pixels
const LEAST_PF = Number((data.scale.breaks[0] / 100).toPrecision(2));

const deepest = defects.depth_pct.reduce((a, b) => Math.max(a, b), 10);
const DEPTH_AXIS_PCT = Math.ceil(deepest / 20) * 20;

const depthPlot = new Scatter(defects.depth_pct.map((depth) => 1 - depth / DEPTH_AXIS_PCT));
const clockPlot = new Scatter(defects.clock_deg.map((degrees) => degrees / 360));

/** Return the rows from top to bottom. A method that is on a map gets a tall one. */
export function chartRows(mappedMethods) {
  const tall = innerHeight > 800 ? 52 : 38;
  const rows = [];
  if (data.soilNames.length) rows.push({ label: "Soil class", height: 15, draw: drawSoils });
  rows.push(...factorRows());
  if (data.hca.length) rows.push({ label: "HCA", height: THIN, draw: drawHcas });
  if (digSpans.length) rows.push(inspectionRow("Digs", THIN, drawDigs));
  for (const [name, method] of Object.entries(methods)) {
    if (mappedMethods.includes(name)) rows.push(methodRow(name, tall, drawSegmentBars));
    else if (method.alwaysCharted) rows.push(methodRow(name, THIN, drawSegmentStrip));
  }
  if (data.disagreements) rows.push(inspectionRow("Disagree", 5, drawDisagreements));
  rows.push(inspectionRow("Depth", tall, drawDepths));
  rows.push(inspectionRow("Clock", tall - 6, drawClocks));
  return rows;
}

/** Return a row that is hatched where the line was not inspected. */
function inspectionRow(label, height, draw) {
  return { label, height, draw, fromInspection: true };
}

function methodRow(methodName, height, draw) {
  return { ...inspectionRow(methods[methodName].title, height, draw), methodName };
}

function intervalsInView(edges) {
  const [from, to] = state.range;
  const intervals = [];
  for (let index = binOf(edges, from); edges[index] < to; index++) {
    intervals.push({ index, span: [edges[index], edges[index + 1]] });
  }
  return intervals;
}

function drawSoils(chart, row) {
  for (const { index, span } of intervalsInView(soils.edges)) {
    const soil = soils.soil[index];
    const name = data.soilNames[soil];
    if (name !== undefined) chart.namedBand(span, row, data.soilColours[soil], name);
  }
}

function drawHcas(chart, row) {
  chart.band(spansOf(data.hca), row, data.scale.hca);
}

function drawDisagreements(chart, row) {
  chart.band(data.disagreements.spans, row, DISAGREE, 2);
}

function drawDigs(chart, row) {
  chart.band(digSpans, row, PALE_GREY, 2);
  chart.band(dueDigSpans(), row, INK, 2);
}

/**
 * Return a bar for each known segment in view, worst last so that they are drawn on top.
 * Segments of one colour within one pixel share a bar, with their highest Pf and widest bounds.
 */
function barsInView(chart, method) {
  const { levels, pf, lower, upper } = shownSegments(method);
  const { edges } = method;
  const [from, to] = state.range;
  const pixelsPerMetre = (chart.right - chart.left) / (to - from);
  const barsByLevel = data.scale.colours.map(() => []);
  for (let i = segmentAt(method, from); i < levels.length && edges[i] < to; i++) {
    const level = levels[i];
    if (level === UNKNOWN_LEVEL) continue;
    const bar = barsByLevel[level].at(-1);
    if (bar && (edges[i + 1] - bar.span[0]) * pixelsPerMetre <= 1) {
      bar.pf = Math.max(bar.pf, pf[i]);
      bar.lower = Math.min(bar.lower, lower[i]);
      bar.upper = Math.max(bar.upper, upper[i]);
      continue;
    }
    const span = [edges[i], edges[i + 1]];
    const leastWidth = level >= TARGET_LEVEL ? 2.5 : 1;
    barsByLevel[level].push({
      span,
      level,
      leastWidth,
      pf: pf[i],
      lower: lower[i],
      upper: upper[i],
    });
  }
  return barsByLevel.flat();
}

function drawSegmentStrip(chart, row) {
  for (const { span, level, leastWidth } of barsInView(chart, methods[row.methodName])) {
    const [from, to] = span;
    chart.band([span], row, colourOf(level), leastWidth);
    if (chart.x(to) - chart.x(from) > 4) chart.band([[from, from]], row, WHITE);
  }
}

/** Draw a bar for each segment on a log axis, with a cap that spans its bounds. */
function drawSegmentBars(chart, row) {
  const method = methods[row.methodName];
  const shareDown = (pf) => clamp(Math.log10(pf) / Math.log10(LEAST_PF), 0, 1);
  const y = (pf) => row.top + shareDown(pf) * (row.height - 2);
  for (const { span, level, leastWidth, pf, lower, upper } of barsInView(chart, method)) {
    const bar = { top: y(pf), height: row.top + row.height - y(pf) };
    const cap = { top: y(upper), height: y(lower) - y(upper) + 1.5 };
    chart.band([span], bar, colourOf(level), leastWidth);
    chart.band([span], cap, `${INK}66`, leastWidth);
  }
  const targetLine = { top: Math.round(y(data.target)), height: 1 };
  chart.band([state.range], targetLine, "#b12f5d88");
  chart.scaleLabel(row, shareDown(data.target), "target");
  chart.scaleLabel(row, 1, show.limit(LEAST_PF, pfPerLength));
}

function drawDepths(chart, row) {
  depthPlot.draw(chart, row);
  chart.scaleLabel(row, 0, `${DEPTH_AXIS_PCT}%`);
  chart.scaleLabel(row, 1, "0");
}

function drawClocks(chart, row) {
  clockPlot.draw(chart, row);
  chart.scaleLabel(row, 0, "12");
  chart.scaleLabel(row, 0.5, "6");
  chart.scaleLabel(row, 1, "12");
}
