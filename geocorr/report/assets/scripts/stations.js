// The operator's stations at each chainage, and back. _core/stationing.py does the same in Python.

import { countUpTo } from "./arrays.js";
import { data } from "./page.js";

const SAME = 0.002; // metres
const { edges, firsts, directions, metresPerUnit, digits } = data.stationing;
const equations = edges.slice(1, -1);

/** Whether positions are shown as stations, and not as kilometres. */
export const hasStations = data.stationing.isShown;
export const stationUnit = metresPerUnit;

/** Return each chainage that a station stands for, with its series. */
function placesOf(station) {
  const places = firsts.map((first, series) => {
    const chainage = edges[series] + directions[series] * (station - first);
    return { series, chainage };
  });
  if (!equations.length) return places;
  return places.filter(
    ({ series, chainage }) =>
      chainage >= edges[series] - SAME && chainage <= edges[series + 1] + SAME,
  );
}

function markOf(station, ownSeries) {
  const places = placesOf(station);
  const before = places.filter(({ series }) => series < ownSeries).length;
  const after = places.filter(({ series }) => series > ownSeries).length;
  if (before + after === 0) return "";
  if (before === 0) return " BK";
  return after === 0 ? " AH" : ` (${before + 1})`;
}

export function stationText(chainage) {
  const series = countUpTo(equations, chainage);
  const station = firsts[series] + directions[series] * (chainage - edges[series]);
  const whole = Math.round(Math.abs(station) / metresPerUnit);
  const base = 10 ** digits;
  const sign = station < 0 && whole > 0 ? "-" : "";
  const rest = String(whole % base).padStart(digits, "0");
  return `${sign}${Math.floor(whole / base)}+${rest}${markOf(station, series)}`;
}

/** Return the chainage of a station in metres. Where it repeats, a mark says which is meant. */
export function chainageOf(station, mark = "") {
  const places = placesOf(station);
  const index = mark === "ah" ? -1 : (Number(mark.replace(/\D/g, "")) || 1) - 1;
  return places.at(index)?.chainage ?? NaN;
}

/** Return the chainages between two others at which stations are multiples of a step. */
export function roundStations(from, to, step) {
  const chainages = [];
  firsts.forEach((first, series) => {
    const start = series === 0 ? from : Math.max(from, edges[series]);
    const end = series === equations.length ? to : Math.min(to, edges[series + 1] - SAME);
    const reached = directions[series] * first + (start - edges[series]);
    for (let n = Math.ceil(reached / step - 1e-9); start + n * step - reached <= end; n++) {
      const chainage = start + n * step - reached;
      const hasRoom = !chainages.length || chainage - chainages.at(-1) > 0.9 * step;
      if (hasRoom) chainages.push(chainage);
    }
  });
  return chainages;
}
