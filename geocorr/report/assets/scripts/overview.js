// Where an overview page starts: a map of ranked lines. A click on a line or its row describes it.

/* global map_a -- made by folium's script */

import { offerBaseMaps } from "./base_maps.js";
import { card, data, element, markReady, onActivate } from "./page.js";

function rowCard(row) {
  const cells = data.headers.map((header, column) => [header, data.rows[row][column]]);
  const [title, ...details] = cells;
  const content = card(title.join(" "), details);
  const link = data.links[row];
  if (link) content.append(element("a", { href: link }, "Open this line's map"));
  return content;
}

function lineOf(shape) {
  const hasRow = "row" in shape;
  const line = L.polyline(shape.path, { lineCap: "butt", interactive: hasRow, ...shape.style });
  if (hasRow) line.bindPopup(() => rowCard(shape.row));
  return line;
}

const lines = data.shapes.map(lineOf);

function visitRow(row) {
  const rowLines = lines.filter((_, n) => data.shapes[n].row === row);
  if (!rowLines.length) return;
  const bounds = L.featureGroup(rowLines).getBounds();
  map_a.fitBounds(bounds, { padding: [60, 60], maxZoom: 17, animate: false });
  rowLines.at(-1).openPopup();
}

const allLines = L.featureGroup(lines).addTo(map_a);
if (lines.length) map_a.fitBounds(allLines.getBounds(), { padding: [30, 30] });
map_a.attributionControl.setPrefix(false);
L.control.scale().addTo(map_a);
offerBaseMaps([map_a]);

for (const [row, tableRow] of document.querySelectorAll("tbody tr").entries()) {
  onActivate(tableRow, () => visitRow(row));
}
markReady();
