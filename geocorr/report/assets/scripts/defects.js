// The defects, in chainage order, and which of them pass the filters.

import { indicesBetween, unpackTable } from "./arrays.js";
import { LOG_BREAKS, levelOf } from "./colours.js";
import { remembered, worstInCells } from "./detail.js";
import { data } from "./page.js";
import { along, route } from "./route.js";
import { state } from "./state.js";

const CHAINAGE_STEP = 0.01; // metres, to which map_data.py rounds

export const defects = unpackTable(data.defects);
defects.x = defects.chainage_m.map((chainage) => along(route.x, chainage));
defects.y = defects.chainage_m.map((chainage) => along(route.y, chainage));
defects.level = new Int8Array(defects.log_pf.map((log) => levelOf(log, LOG_BREAKS)));

export const DEFECT_COUNT = defects.chainage_m.length;

/** Return the indices of the defects that pass. A side of null stands for both. */
export function filterDefects({ leastDepth, side, leastLogPf }) {
  const kept = new Uint32Array(DEFECT_COUNT);
  let count = 0;
  for (let i = 0; i < DEFECT_COUNT; i++) {
    const deepEnough = defects.depth_pct[i] >= leastDepth - 1e-6;
    const likelyEnough = defects.log_pf[i] >= leastLogPf;
    const onSide = side === null || defects.side[i] === side;
    if (deepEnough && likelyEnough && onSide) {
      kept[count] = i;
      count += 1;
    }
  }
  return kept.subarray(0, count);
}

function between(indices, from, to) {
  return indicesBetween(indices, defects.chainage_m, from - CHAINAGE_STEP, to + CHAINAGE_STEP);
}

/** Return the indices of the shown defects between two chainages. */
export const shownBetween = (from, to) => between(state.shown, from, to);

/** Order defects from the mildest to the worst: by Pf, and then by depth. */
export function compareDefects(a, b) {
  return defects.log_pf[a] - defects.log_pf[b] || defects.depth_pct[a] - defects.depth_pct[b];
}

const isWorse = (a, b) => compareDefects(a, b) > 0;
const worstOfLine = remembered((shown, cellLength) =>
  worstInCells(shown, defects.chainage_m, cellLength, isWorse),
);

/** Return the worst shown defect of each cell: the rest would lie hidden under it. */
export function worstDefectsBetween(from, to, cellLength) {
  return between(worstOfLine(state.shown, cellLength), from, to);
}
