// The worst joints in the side panel. A click or Enter on one zooms to it, and opens its card.

import { show } from "./format.js";
import { visiblePanes, zoomTo } from "./navigation.js";
import { byId, data, element, onActivate } from "./page.js";
import { jointCard } from "./popups.js";

const MARGIN = 25; // metres shown on either side

function visitJoint(joint) {
  zoomTo(joint.from_m - MARGIN, joint.to_m + MARGIN);
  visiblePanes()[0].popup((joint.from_m + joint.to_m) / 2, jointCard(joint));
  byId("panes").scrollIntoView({ block: "nearest" });
}

function jointRow(joint) {
  const texts = [
    String(joint.rank),
    joint.joint_name ?? "",
    show.chainage(joint.from_m),
    show.percent(joint.max_depth_pct),
    show.number(joint.expected_deep, 2),
  ];
  const row = element("tr", { tabIndex: 0 }, ...texts.map((text) => element("td", {}, text)));
  onActivate(row, () => visitJoint(joint));
  return row;
}

export function fillJointList() {
  byId("joint_rows")?.append(...data.joints.map(jointRow));
}
