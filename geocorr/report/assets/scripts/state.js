// What the reader has chosen to see, and who is told when that changes.

import { END, START } from "./route.js";

export const state = {
  value: "pf", // or "pf_lower", "pf_upper" or "risk"
  year: 0, // years ahead
  afterDigs: false,
  layers: {
    defects: true,
    soils: true,
    hca: true,
    corridor: true,
    posts: true,
    digs: true,
    joints: true,
    disagreements: true,
  },
  shown: new Uint32Array(), // the defects that pass the filters
  range: [START, END], // what the chart spans
  cursor: null, // a chainage
  selected: null, // a method's name and a segment's index
};

export const byRisk = () => state.value === "risk";
export const isToday = () => state.year === 0 && !state.afterDigs;

/** List all that the maps' pictures depend on, so that one is drawn again if any of it changes. */
export function pictureChoices() {
  const { value, year, afterDigs, layers, shown, selected } = state;
  return [value, year, afterDigs, shown, selected, ...Object.values(layers)];
}

export const listeners = { view: [], values: [], selection: [] };

let redrawPending = false;

/** Redraw the canvases at the next frame, once however often this is called. */
export function viewChanged() {
  if (redrawPending) return;
  redrawPending = true;
  requestAnimationFrame(() => {
    redrawPending = false;
    for (const listener of listeners.view) listener();
  });
}

export function valuesChanged() {
  for (const listener of listeners.values) listener();
  viewChanged();
}

export function selectionChanged() {
  for (const listener of listeners.selection) listener();
  viewChanged();
}
