// The defects, in chainage order, and which of them pass the filters.

import { countUpTo, unpackTable } from "./arrays.js";
import { LOG_BREAKS, levelOf } from "./colours.js";
import { data } from "./page.js";
import { along, route } from "./route.js";
import { state } from "./state.js";

const CHAINAGE_STEP = 0.01; // metres, to which map_data.py rounds

export const defects = unpackTable(data.defects);
defects.x = defects.chainage_m.map((chainage) => along(route.x, chainage));
defects.y = defects.chainage_m.map((chainage) => along(route.y, chainage));
defects.level = Int8Array.from(defects.log_pf, (log) => levelOf(log, LOG_BREAKS));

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

/** Return the indices of the shown defects between two chainages. */
export function shownBetween(from, to) {
  const first = countUpTo(defects.chainage_m, from - CHAINAGE_STEP);
  const last = countUpTo(defects.chainage_m, to + CHAINAGE_STEP);
  const firstShown = countUpTo(state.shown, first - 1);
  const lastShown = countUpTo(state.shown, last - 1);
  return state.shown.subarray(firstShown, lastShown);
}
