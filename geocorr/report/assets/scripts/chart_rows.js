// The rows of the strip chart, and how each is drawn.

import { binOf, clamp } from "./arrays.js";
import { cleared } from "./canvas.js";
import {
  DISAGREE,
  FAINT_GREY,
  INK,
  LOG_BREAKS,
  PALE_GREY,
  TARGET_LEVEL,
  UNKNOWN_LEVEL,
  WHITE,
  colourOf,
} from "./colours.js";
import { defects, shownBetween } from "./defects.js";
import { factorRows } from "./factors.js";
import { data, element } from "./page.js";
import { methods, pfPerKm, segmentLevel, shownPfColumn } from "./segments.js";
import { state } from "./state.js";
import { dueDigs, soils, spansOf } from "./stretches.js";

const THIN = 9; // pixels
const LEAST_LOG_PF = LOG_BREAKS[0] - 2;

const deepest = defects.depth_pct.reduce((a, b) => Math.max(a, b), 10);
const DEPTH_AXIS_PCT = Math.ceil(deepest / 20) * 20;

/** Return the rows from top to bottom. A method that is on a map gets a tall one. */
export function chartRows(mappedMethods) {
  const tall = innerHeight > 800 ? 52 : 38;
  const rows = [];
  if (data.soilNames.length) rows.push({ label: "Soil class", height: 15, draw: drawSoils });
  rows.push(...factorRows());
  if (data.hca.length) rows.push({ label: "HCA", height: THIN, draw: drawHcas });
  if (data.digs.length) rows.push(inspectionRow("Digs", THIN, drawDigs));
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
  chart.band(spansOf(data.digs), row, PALE_GREY, 2);
  chart.band(spansOf(dueDigs()), row, INK, 2);
}

/** Return the known segments in view, worst last so that they are drawn on top. */
function segmentsInView(method) {
  const segments = [];
  for (const { index, span } of intervalsInView(method.edges)) {
    const level = segmentLevel(method, index);
    if (level === UNKNOWN_LEVEL) continue;
    const leastWidth = level >= TARGET_LEVEL ? 2.5 : 1;
    segments.push({ index, span, level, leastWidth });
  }
  return segments.sort((a, b) => a.level - b.level);
}

function drawSegmentStrip(chart, row) {
  for (const { span, level, leastWidth } of segmentsInView(methods[row.methodName])) {
    const [from, to] = span;
    chart.band([span], row, colourOf(level), leastWidth);
    if (chart.x(to) - chart.x(from) > 4) chart.band([[from, from]], row, WHITE);
  }
}

/** Draw a bar for each segment on a log axis, with a cap that spans its bounds. */
function drawSegmentBars(chart, row) {
  const method = methods[row.methodName];
  const shareDown = (pf) => clamp(Math.log10(pf) / LEAST_LOG_PF, 0, 1);
  const y = (pf) => row.top + shareDown(pf) * (row.height - 2);
  for (const { index, span, level, leastWidth } of segmentsInView(method)) {
    const valueY = y(pfPerKm(method, index, shownPfColumn()));
    const lowerY = y(pfPerKm(method, index, "pf_lower"));
    const upperY = y(pfPerKm(method, index, "pf_upper"));
    const bar = { top: valueY, height: row.top + row.height - valueY };
    const cap = { top: upperY, height: lowerY - upperY + 1.5 };
    chart.band([span], bar, colourOf(level), leastWidth);
    chart.band([span], cap, `${INK}66`, leastWidth);
  }
  const targetLine = { top: Math.round(y(data.target)), height: 1 };
  chart.band([state.range], targetLine, "#b12f5d88");
  chart.scaleLabel(row, shareDown(data.target), "target");
  chart.scaleLabel(row, 1, `1e${Math.round(LEAST_LOG_PF)}`);
}

function drawDepths(chart, row) {
  drawScatter(chart, row, (i) => 1 - defects.depth_pct[i] / DEPTH_AXIS_PCT);
  chart.scaleLabel(row, 0, `${DEPTH_AXIS_PCT}%`);
  chart.scaleLabel(row, 1, "0");
}

function drawClocks(chart, row) {
  drawScatter(chart, row, (i) => defects.clock_deg[i] / 360);
  chart.scaleLabel(row, 0, "12");
  chart.scaleLabel(row, 0.5, "6");
  chart.scaleLabel(row, 1, "12");
}

// Each row's last scatter plot, since the chart is redrawn at every move of the cursor.
const scatterPlots = new Map();

/** Plot the shown defects, each at a share of the way down the row. */
function drawScatter(chart, row, shareDown) {
  const width = Math.ceil(chart.right) + 1;
  const view = [...state.range, width, row.height].join();
  let plot = scatterPlots.get(row.label);
  if (plot?.view !== view || plot.shown !== state.shown) {
    const levels = worstLevels(chart, width, row.height, shareDown);
    plot = { view, shown: state.shown, picture: scatterPicture(levels, width, row.height) };
    scatterPlots.set(row.label, plot);
  }
  chart.context.drawImage(plot.picture, 0, row.top - 2, width + 4, row.height + 4);
}

/** Return the level of the worst defect in each pixel, row after row. */
function worstLevels(chart, width, height, shareDown) {
  const levels = new Int8Array(width * height).fill(UNKNOWN_LEVEL);
  for (const i of shownBetween(...state.range)) {
    const x = Math.round(chart.x(defects.chainage_m[i]));
    const y = Math.round(shareDown(i) * (height - 2));
    const pixel = y * width + x;
    if (defects.level[i] > levels[pixel]) levels[pixel] = defects.level[i];
  }
  return levels;
}

function scatterPicture(levels, width, height) {
  const picture = element("canvas");
  const context = cleared(picture, width + 4, height + 4);
  for (const [level, colour] of data.scale.colours.entries()) {
    const isSlight = level < 2;
    const side = isSlight ? 1.4 : 1 + level / 2;
    context.fillStyle = isSlight ? FAINT_GREY : colour;
    for (let pixel = levels.indexOf(level); pixel >= 0; pixel = levels.indexOf(level, pixel + 1)) {
      const x = pixel % width;
      const y = Math.floor(pixel / width) + 3;
      context.fillRect(x - side / 2, y - side / 2, side, side);
    }
  }
  return picture;
}
