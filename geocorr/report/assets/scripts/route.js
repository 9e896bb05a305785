// The centreline. Everything else is placed on it by chainage.

import { binOf, countUpTo, unpackTable } from "./arrays.js";
import { data } from "./page.js";

/** Return positions as Web Mercator pixels at zoom 0, which a map only has to scale and shift. */
export function projected({ lat, lon }) {
  const x = new Float64Array(lat.length);
  const y = new Float64Array(lat.length);
  for (let i = 0; i < lat.length; i++) {
    const pixel = L.CRS.EPSG3857.latLngToPoint(L.latLng(lat[i], lon[i]), 0);
    x[i] = pixel.x;
    y[i] = pixel.y;
  }
  return { x, y };
}

const vertices = unpackTable(data.route);
export const route = { ...vertices, ...projected(vertices) };
export const START = route.chainage_m[0];
export const END = route.chainage_m.at(-1);

/** Interpolate, at a chainage, values that are given at the vertices. */
export function along(values, chainage) {
  const { chainage_m } = route;
  const edge = binOf(chainage_m, chainage);
  const share = (chainage - chainage_m[edge]) / (chainage_m[edge + 1] - chainage_m[edge]);
  return values[edge] + share * (values[edge + 1] - values[edge]);
}

/** Return the chainage at a share of the way along an edge. */
export function chainageOnEdge(edge, share) {
  const { chainage_m } = route;
  return chainage_m[edge] + share * (chainage_m[edge + 1] - chainage_m[edge]);
}

function* verticesBetween(from, to) {
  for (let i = countUpTo(route.chainage_m, from); route.chainage_m[i] < to; i++) yield i;
}

export function latLngAt(chainage) {
  return L.latLng(along(route.lat, chainage), along(route.lon, chainage));
}

export function boundsOf(from, to) {
  const bounds = L.latLngBounds(latLngAt(from), latLngAt(to));
  for (const i of verticesBetween(from, to)) bounds.extend([route.lat[i], route.lon[i]]);
  return bounds;
}
