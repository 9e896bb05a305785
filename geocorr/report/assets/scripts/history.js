// A defect's readings over the runs, and the band of its depth in the years ahead.

import { unpackTable } from "./arrays.js";
import { INK } from "./colours.js";
import { defects } from "./defects.js";
import { show } from "./format.js";
import { data } from "./page.js";
import { shape } from "./svg.js";

const WIDTH = 250;
const HEIGHT = 96;
const MARGIN = { left: 32, right: 16, top: 7, bottom: 16 };
const BAND = "#d7191c33";
const RULE = "#d0d7de";

const earlierRuns = data.earlierRuns.map(unpackTable);
const YEARS_AHEAD = data.years.length - 1;

/** Return the runs that saw a defect, earliest first. `years` counts from the latest. */
function readingsOf(i) {
  const earlier = earlierRuns.map((run) => ({ ...run, depth: run.depth_pct[i] }));
  const latest = { year: data.years[0], years: 0, depth: defects.depth_pct[i] };
  return [...earlier.filter((run) => run.depth >= 0), latest];
}

const grows = (i) => defects.fastest_mm_yr?.[i] > 0;

function depthAfter(i, rate, years) {
  const growth = (100 * years * defects[rate][i]) / defects.wall_mm[i];
  return Math.min(defects.depth_pct[i] + growth, 100);
}

/** Return the rows that a defect's card gains. */
export function historyRows(i) {
  const readings = readingsOf(i).map((run) => `${show.percent(run.depth)} in ${run.year}`);
  const rows = [["Readings", readings.length > 1 && readings.join(", ")]];
  if (!grows(i)) return rows;
  const last = (rate) => Math.round(depthAfter(i, rate, YEARS_AHEAD));
  const band = `${last("slowest_mm_yr")} to ${last("fastest_mm_yr")}%`;
  const name = data.years[0] ? `Depth in ${data.years.at(-1)}` : `In ${YEARS_AHEAD} years`;
  return [...rows, [name, `${last("rate_mm_yr")}% (${band})`]];
}

function scales(firstYears, lastYears, deepest) {
  const width = WIDTH - MARGIN.left - MARGIN.right;
  const height = HEIGHT - MARGIN.top - MARGIN.bottom;
  return {
    x: (years) => MARGIN.left + (width * (years - firstYears)) / (lastYears - firstYears),
    y: (depth) => MARGIN.top + height * (1 - depth / deepest),
  };
}

function forecastShapes(i, { x, y }) {
  const points = (rate) => [...data.years.keys()].map((n) => [x(n), y(depthAfter(i, rate, n))]);
  const outline = [...points("fastest_mm_yr"), ...points("slowest_mm_yr").reverse()];
  const line = { fill: "none", stroke: INK, "stroke-dasharray": "3 2" };
  return [
    shape("polygon", { points: outline.join(" "), fill: BAND }),
    shape("polyline", { points: points("rate_mm_yr").join(" "), ...line }),
  ];
}

function depthRule(depth, { y }) {
  const ends = { x1: MARGIN.left, x2: WIDTH - MARGIN.right, y1: y(depth), y2: y(depth) };
  const place = { x: MARGIN.left - 6, y: y(depth) + 3, "text-anchor": "end" };
  return [shape("line", { ...ends, stroke: RULE }), shape("text", place, `${depth}%`)];
}

/** Draw the readings as dots, and the forecast as a band. Return nothing if there is neither. */
export function historyChart(i) {
  const readings = readingsOf(i);
  if (readings.length < 2 && !grows(i)) return [];
  const lastYears = grows(i) ? YEARS_AHEAD : 0;
  const depths = readings.map((run) => run.depth);
  if (grows(i)) depths.push(depthAfter(i, "fastest_mm_yr", lastYears));
  const deepest = 20 * Math.ceil(Math.max(...depths) / 20);
  const scale = scales(readings[0].years, lastYears, deepest);
  const { x, y } = scale;

  const labelled = [readings[0], { year: data.years[lastYears], years: lastYears }];
  const label = ({ year, years }) =>
    shape("text", { x: x(years), y: HEIGHT - 3, "text-anchor": "middle" }, String(year));
  const dot = (run) => shape("circle", { cx: x(run.years), cy: y(run.depth), r: 3, fill: INK });
  const frame = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, width: WIDTH, class: "history", role: "img" };
  const parts = [
    shape("title", {}, "Depth in each run, and its forecast with no dig"),
    ...[0, deepest / 2, deepest].flatMap((depth) => depthRule(depth, scale)),
    ...(grows(i) ? forecastShapes(i, scale) : []),
    ...readings.map(dot),
    ...labelled.map(label),
  ];
  return [shape("svg", frame, ...parts)];
}
