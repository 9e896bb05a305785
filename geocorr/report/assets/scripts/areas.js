// The areas under the line: soils, the impact corridor and HCAs.

import { unpackTable } from "./arrays.js";
import { INK, WHITE } from "./colours.js";
import { data } from "./page.js";
import { projected } from "./route.js";
import { state } from "./state.js";

// In pixels.
const MARGIN = 3; // so that the edge at which an area is cut off does not show
const LEAST_SIZE = 2;

function soilStyle(name) {
  const colour = data.soilColours[data.soilNames.indexOf(name)] ?? "#dddddd";
  return { fill: `${colour}6b`, outline: WHITE, width: 0.7 };
}

const corridorStyle = () => ({ outline: `${INK}8c`, width: 0.8, dash: [3, 3] });
const hcaStyle = () => ({ fill: `${data.scale.hca}21`, outline: `${data.scale.hca}b3`, width: 1 });

function ringOf(vertices, first, end) {
  const x = vertices.x.subarray(first, end);
  const y = vertices.y.subarray(first, end);
  const bounds = L.bounds([x[0], y[0]], [x[0], y[0]]);
  for (let i = 1; i < x.length; i++) bounds.extend(L.point(x[i], y[i]));
  const size = bounds.getSize();
  return { x, y, bounds, size: Math.max(size.x, size.y) };
}

function areasOf(packed, styleOf) {
  const table = unpackTable(packed);
  const vertices = projected(table);
  const areas = table.names.map((name) => ({ style: styleOf(name), rings: [] }));
  for (const [ring, area] of table.ringAreas.entries()) {
    areas[area].rings.push(ringOf(vertices, table.ringEdges[ring], table.ringEdges[ring + 1]));
  }
  return areas;
}

const areasByLayer = {
  soils: areasOf(data.soilAreas, soilStyle),
  corridor: areasOf(data.corridor, corridorStyle),
  hca: areasOf(data.hcaAreas, hcaStyle),
};

export function drawAreas(pen, viewport) {
  const box = viewport.box(MARGIN);
  const shows = (ring) => ring.size * viewport.scale >= LEAST_SIZE && box.intersects(ring.bounds);
  for (const [layer, areas] of Object.entries(areasByLayer)) {
    if (!state.layers[layer]) continue;
    for (const { rings, style } of areas) {
      const outlines = rings.filter(shows).map((ring) => viewport.ring(ring, MARGIN));
      if (outlines.length) pen.area(outlines, style);
    }
  }
}
