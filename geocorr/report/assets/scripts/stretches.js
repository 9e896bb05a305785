// What holds along stretches of the line: inspection, soil, HCAs and the worst joints.

import { binOf, unpackTable } from "./arrays.js";
import { data } from "./page.js";
import { END, START } from "./route.js";
import { state } from "./state.js";

/** Turn rows with from_m and to_m into spans, which are pairs of chainages. */
export const spansOf = (rows) => rows.map((row) => [row.from_m, row.to_m]);

function gapsBetween(spans) {
  const gaps = [];
  let reached = START;
  for (const [from, to] of spans) {
    if (from > reached) gaps.push([reached, from]);
    reached = to;
  }
  if (END > reached) gaps.push([reached, END]);
  return gaps;
}

export const inspected = spansOf(data.inspected);

/** Stretches that no run covered, which look unknown whatever segment they are in. */
export const uninspected = gapsBetween(inspected);

export function isInspected(chainage) {
  return !uninspected.some(([from, to]) => from < chainage && chainage < to);
}

export const soils = unpackTable(data.soils);

export function soilAt(chainage) {
  const range = binOf(soils.edges, chainage);
  return data.soilNames[soils.soil[range]];
}

export function hcasAt(chainage) {
  return data.hca.filter((area) => area.from_m <= chainage && chainage <= area.to_m);
}

/** Name the segmentation that is the worse at a chainage, if two disagree there. */
export function worseUnder(chainage) {
  const { spans = [], worse = [] } = data.disagreements ?? {};
  return worse[spans.findIndex(([from, to]) => from <= chainage && chainage <= to)];
}

const MARKED_JOINTS = 10;

/** Return the joints that the map marks with their rank. */
export const markedJoints = () => (state.layers.joints ? data.joints.slice(0, MARKED_JOINTS) : []);
