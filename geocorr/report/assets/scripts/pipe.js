// The joints, and the boxes of metal loss that each run saw on them.

import { clamp, countUpTo, unpackTable } from "./arrays.js";
import { defects } from "./defects.js";
import { data } from "./page.js";

export const hasJoints = data.pipe !== null;
export const joints = hasJoints ? unpackTable(data.pipe.joints) : null;
export const welds = hasJoints ? unpackTable(data.pipe.welds).chainage_m : [];
export const earlierRuns = hasJoints ? data.pipe.earlier.map(unpackTable) : [];

const longestOf = (run) => run.length_mm.reduce((a, b) => Math.max(a, b || 0), 0) / 1000;
for (const run of [defects, ...earlierRuns]) run.longest = longestOf(run);

/** Return the joint at a chainage, or the one before if there is none. */
export function jointAt(chainage) {
  return clamp(countUpTo(joints.from_m, chainage) - 1, 0, joints.from_m.length - 1);
}

/** Return the values of a sorted array that lie in a span. */
export function within(sorted, [from, to]) {
  return sorted.subarray(countUpTo(sorted, from - 1e-6), countUpTo(sorted, to + 1e-6));
}

/** Return the boxes of a run that reach into a span, shallowest first. */
function boxes(run, places, direction, [from, to]) {
  const found = [];
  for (let i = countUpTo(places, from - run.longest - 0.01); places[i] <= to + run.longest; i++) {
    const otherEnd = places[i] + (direction * run.length_mm[i]) / 1000;
    const span = [Math.min(places[i], otherEnd), Math.max(places[i], otherEnd)];
    if (span[1] < from || span[0] > to) continue;
    const girth = Math.PI * joints.diameter_mm[jointAt(places[i])];
    const arc = Math.min((360 * run.width_mm[i]) / girth || 0, 360);
    found.push({ index: i, span, arc, clock: run.clock_deg[i], depth: run.depth_pct[i] });
  }
  return found.sort((a, b) => a.depth - b.depth);
}

export const latestBoxes = (span) => boxes(defects, defects.chainage_m, data.pipe.direction, span);
export const earlierBoxes = (run, span) => boxes(run, run.from_m, 1, span);
