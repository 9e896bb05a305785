// The digs in the side panel. A click or Enter on one zooms to it, and opens its card.

import { show } from "./format.js";
import { visiblePanes, zoomTo } from "./navigation.js";
import { byId, data, element, onActivate } from "./page.js";
import { digCard } from "./popups.js";

const MOST_ROWS = 200;
const MARGIN = 60; // metres shown on either side

function visitDig(dig) {
  zoomTo(dig.from_m - MARGIN, dig.to_m + MARGIN);
  visiblePanes()[0].popup(dig.chainage_m, digCard(dig));
  byId("panes").scrollIntoView({ block: "nearest" });
}

function digRow(dig) {
  const texts = [String(dig.dig_id), dig.basis, dig.due, show.chainage(dig.chainage_m)];
  const cells = texts.map((text) => element("td", {}, text));
  const row = element("tr", { tabIndex: 0, className: dig.basis }, ...cells);
  onActivate(row, () => visitDig(dig));
  return row;
}

export function fillDigList() {
  byId("dig_rows")?.append(...data.digs.slice(0, MOST_ROWS).map(digRow));
}
