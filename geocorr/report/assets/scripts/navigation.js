// The two maps, and the moves that they share with the chart and the table.

import { factorsAt } from "./factors.js";
import { show } from "./format.js";
import { leafletMap } from "./leaflet_map.js";
import { byId } from "./page.js";
import { Pane } from "./pane.js";
import { segmentCard } from "./popups.js";
import { END, START, boundsOf } from "./route.js";
import { methods, segmentAt, shownValue } from "./segments.js";
import { selectionChanged, state, viewChanged } from "./state.js";
import { hcasAt, isInspected, soilAt, worseUnder } from "./stretches.js";

const SHORTEST_RANGE = 10; // metres
const HINT =
  "Drag along the chart to zoom; double-click for the whole line. " +
  "Dark caps span a segment's Pf bounds.";

const pointerActions = { onHover: setCursor, onPick: selectSegmentAt };
export const panes = [
  new Pane(leafletMap("map_a"), byId("method_a"), pointerActions),
  new Pane(leafletMap("map_b"), byId("method_b"), pointerActions),
];

export const visiblePanes = () => panes.filter((pane) => pane.visible);

let steering = false; // true while the script, not the reader, moves a map

/** Move maps without setting off the moves that would follow the reader's. */
function steer(move) {
  if (steering) return;
  steering = true;
  move();
  steering = false;
}

/** Let a map and the chart follow the reader's moves of another map. */
export function follow(leader, follower) {
  const catchUp = () => {
    follower.map.setView(leader.map.getCenter(), leader.map.getZoom(), { animate: false });
    state.range = leader.span() ?? state.range;
  };
  leader.map.on("move", () => steer(catchUp));
}

export function resizeMaps() {
  steer(() => {
    for (const pane of panes) pane.map.invalidateSize({ animate: false });
  });
}

export function closePopups() {
  for (const pane of panes) pane.map.closePopup();
}

export function zoomTo(from, to) {
  const spare = Math.max(SHORTEST_RANGE - (to - from), 0) / 2;
  state.range = [Math.max(from - spare, START), Math.min(to + spare, END)];
  const bounds = boundsOf(...state.range);
  steer(() => {
    for (const pane of visiblePanes()) {
      pane.map.closePopup();
      pane.map.fitBounds(bounds, { padding: [36, 30], animate: false });
    }
  });
  viewChanged();
}

export const zoomToWholeLine = () => zoomTo(START, END);

function valueText(method, chainage) {
  const value = shownValue(method, segmentAt(method, chainage));
  return `${method.title} ${show.segmentValue(value)} ${show.perLength}`;
}

function readoutAt(chainage) {
  const position = `${show.axis} ${show.chainage(chainage)}`;
  const values = isInspected(chainage)
    ? visiblePanes().map((pane) => valueText(methods[pane.methodName], chainage))
    : ["not inspected"];
  const hcas = new Set(hcasAt(chainage).map((area) => `HCA: ${area.name}`));
  const factors = factorsAt(chainage).map(([name, value]) => `${name}: ${value}`);
  const worse = worseUnder(chainage);
  const disagreement = worse && `far worse by ${worse.toLowerCase()}`;
  const parts = [position, ...values, disagreement, soilAt(chainage), ...factors, ...hcas];
  return parts.filter(Boolean).join("  ·  ");
}

/** Mark a chainage on the maps and the chart, or none with null. */
export function setCursor(chainage) {
  if (chainage === state.cursor && chainage !== null) return;
  state.cursor = chainage;
  byId("readout").textContent = chainage === null ? HINT : readoutAt(chainage);
  viewChanged();
}

/** Return a map that shows a method, switching the last one to it if none does. */
export function paneFor(name) {
  const visible = visiblePanes();
  const pane = visible.find((other) => other.methodName === name) ?? visible.at(-1);
  pane.select.value = name;
  return pane;
}

export function selectSegment(pane, name, index, popupChainage) {
  state.selected = { name, index };
  closePopups();
  pane.popup(popupChainage, segmentCard(name, index, popupChainage));
  selectionChanged();
}

export function selectSegmentAt(pane, name, chainage) {
  selectSegment(pane, name, segmentAt(methods[name], chainage), chainage);
}
