// The digs, and which of them are due in the year shown.

import { indicesBetween, rowsOf, unpackTable } from "./arrays.js";
import { remembered, worstInCells } from "./detail.js";
import { data } from "./page.js";
import { state } from "./state.js";

const table = unpackTable(data.digs);

/** In the order of the plan. */
export const digs = rowsOf(table);

function gradeOf(dig) {
  if (!dig.committed) return 0;
  return dig.basis === "immediate" ? 2 : 1;
}

const grades = digs.map(gradeOf);
const compareUrgency = (a, b) => grades[a] - grades[b] || b - a;
const isMoreUrgent = (a, b) => compareUrgency(a, b) > 0;

const alongLine = Uint32Array.from(digs.keys());
alongLine.sort((a, b) => table.chainage_m[a] - table.chainage_m[b]);

/** Return the last year whose digs are shown. */
const shownYear = () => (state.layers.digs ? data.years[state.year] : -Infinity);

const dueAlongLine = remembered((year) => alongLine.filter((i) => table.year[i] <= year));
const spansOf = (indices) => Array.from(indices, (i) => [table.from_m[i], table.to_m[i]]);
const dueSpans = remembered(spansOf);
const urgentInCells = remembered((due, cellLength) =>
  worstInCells(due, table.chainage_m, cellLength, isMoreUrgent),
);

export const digSpans = spansOf(alongLine);
export const dueDigSpans = () => dueSpans(dueAlongLine(shownYear()));

/** Return the most urgent due dig of each cell in some spans. The most urgent of all is last. */
export function urgentDigsIn(spans, cellLength) {
  const urgent = urgentInCells(dueAlongLine(shownYear()), cellLength);
  const inSpans = spans.flatMap((span) => [...indicesBetween(urgent, table.chainage_m, ...span)]);
  return inSpans.sort(compareUrgency).map((i) => digs[i]);
}
