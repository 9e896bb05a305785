// The segments of each method, and their values in the year shown.

import { binOf, unpackTable } from "./arrays.js";
import { levelOf } from "./colours.js";
import { remembered } from "./detail.js";
import { data } from "./page.js";
import { byRisk, isToday, state } from "./state.js";

const LOG_OF_ZERO = -29; // map_data.py packs a Pf of 0 as 1e-30

export const methods = {};
for (const [name, table] of Object.entries(data.methods)) methods[name] = unpackTable(table);

export const segmentCount = (method) => method.edges.length - 1;
export const segmentLength = (method, i) => method.edges[i + 1] - method.edges[i];
export const segmentSpan = (method, i) => [method.edges[i], method.edges[i + 1]];
export const segmentAt = (method, chainage) => binOf(method.edges, chainage);

/** Return a segment's Pf or one of its bounds. The forecast's years come one after another. */
export function pfOf(method, i, column) {
  if (isToday()) return method[column][i];
  const logs = method[state.afterDigs ? `log_${column}_after` : `log_${column}`];
  const log = logs[state.year * segmentCount(method) + i];
  return log < LOG_OF_ZERO ? 0 : Math.min(10 ** log, 1);
}

export function pfPerKm(method, i, column) {
  const length = method.inspected_m[i] || segmentLength(method, i);
  const logSurvival = Math.log1p(-pfOf(method, i, column));
  return -Math.expm1((logSurvival * 1000) / length);
}

/** Return the estimate or bound that is shown. Risk rests on the estimate. */
export const shownPfColumn = () => (byRisk() ? "pf" : state.value);

export function shownValue(method, i) {
  return byRisk() ? method.risk_per_km[i] : pfPerKm(method, i, state.value);
}

export const shownBreaks = () => (byRisk() ? data.risk.breaks : data.scale.breaks);

export const segmentLevel = (method, i) => levelOf(shownValue(method, i), shownBreaks());

function valuesOnShow(method) {
  const each = (valueOf) => method.inspected_m.map((_, i) => valueOf(i));
  return {
    levels: new Int8Array(each((i) => segmentLevel(method, i))),
    pf: each((i) => pfPerKm(method, i, shownPfColumn())),
    lower: each((i) => pfPerKm(method, i, "pf_lower")),
    upper: each((i) => pfPerKm(method, i, "pf_upper")),
  };
}

for (const method of Object.values(methods)) method.onShow = remembered(() => valuesOnShow(method));

/** Return every segment's level, and its Pf per km with the bounds, as they are now shown. */
export const shownSegments = (method) => method.onShow(state.value, state.year, state.afterDigs);
