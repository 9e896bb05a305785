// Where an overview page starts: a map of ranked lines. A click on a line or its row describes it.

import { offerBaseMaps } from "./base_maps.js";
import { leafletMap } from "./leaflet_map.js";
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

const map = leafletMap("map_a");
const lines = data.shapes.map(lineOf);

function visitRow(row) {
  const rowLines = lines.filter((_, n) => data.shapes[n].row === row);
  if (!rowLines.length) return;
  const bounds = L.featureGroup(rowLines).getBounds();
  map.fitBounds(bounds, { padding: [60, 60], maxZoom: 17, animate: false });
  rowLines.at(-1).openPopup();
}

const allLines = L.featureGroup(lines).addTo(map);
if (lines.length) map.fitBounds(allLines.getBounds(), { padding: [30, 30] });
L.control.scale({ metric: !data.us }).addTo(map);
offerBaseMaps([map]);

for (const [row, tableRow] of document.querySelectorAll("tbody tr").entries()) {
  onActivate(tableRow, () => visitRow(row));
}
markReady();
