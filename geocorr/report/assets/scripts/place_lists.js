// The digs and worst joints in the side panel. A click or Enter zooms to one, and unrolls it.

import { digs } from "./digs.js";
import { show } from "./format.js";
import { visiblePanes, zoomTo } from "./navigation.js";
import { byId, data, element, onActivate } from "./page.js";

const MOST_DIGS = 200;
// Metres shown on either side.
const DIG_MARGIN = 60;
const JOINT_MARGIN = 25;

/** Zoom to a place, and return the map on which to show it. */
function visit(place, margin) {
  zoomTo(place.from_m - margin, place.to_m + margin);
  byId("panes").scrollIntoView({ block: "nearest" });
  return visiblePanes()[0];
}

function listRow(texts, action, className = "") {
  const cells = texts.map((text) => element("td", {}, text));
  const row = element("tr", { tabIndex: 0, className }, ...cells);
  onActivate(row, action);
  return row;
}

function digRow(dig) {
  const texts = [String(dig.dig_id), dig.basis, dig.due, show.chainage(dig.chainage_m)];
  return listRow(texts, () => visit(dig, DIG_MARGIN).showDig(dig), dig.basis);
}

function jointRow(joint) {
  const texts = [
    String(joint.rank),
    joint.joint_name ?? "",
    show.chainage(joint.from_m),
    show.percent(joint.max_depth_pct),
    show.number(joint.expected_deep, 2),
  ];
  return listRow(texts, () => visit(joint, JOINT_MARGIN).showJoint(joint));
}

export function fillPlaceLists() {
  byId("dig_rows")?.append(...digs.slice(0, MOST_DIGS).map(digRow));
  byId("joint_rows")?.append(...data.joints.map(jointRow));
}
