// The result, and what the reader has chosen to see of it. Everything is placed by chainage.

const INK = "#1c2530";

function unpack({ type, bytes, base, step }) {
  const text = atob(bytes);
  const raw = new Uint8Array(text.length);
  for (let i = 0; i < raw.length; i++) raw[i] = text.charCodeAt(i);
  if (type === "f8") return new Float64Array(raw.buffer);
  const steps = new { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array }[type](raw.buffer);
  const blank = 2 ** (8 * steps.BYTES_PER_ELEMENT) - 1;
  const values = new Float64Array(steps.length);
  for (let i = 0; i < values.length; i++) values[i] = steps[i] === blank ? NaN : (steps[i] + base) * step;
  return values;
}

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));
const unpackAll = (table) => mapValues(table, (column) => (column.type ? unpack(column) : column));

const route = unpackAll(data.route);
const defects = unpackAll(data.defects);
const soils = unpackAll(data.soils);
const methods = mapValues(data.methods, unpackAll);
const [START, END] = [route.at[0], route.at.at(-1)];

/** Count the sorted values that are at or below a value. */
function countUpTo(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}
const binOf = (edges, value) => clamp(countUpTo(edges, value) - 1, 0, edges.length - 2);

// Positions are kept as Web Mercator pixels at zoom 0, which a map only has to scale and shift.
const projected = Array.from(route.lat, (lat, i) => L.CRS.EPSG3857.latLngToPoint(L.latLng(lat, route.lon[i]), 0));
route.x = Float64Array.from(projected, (point) => point.x);
route.y = Float64Array.from(projected, (point) => point.y);

function along(values, chainage, edge = binOf(route.at, chainage)) {
  const share = (chainage - route.at[edge]) / (route.at[edge + 1] - route.at[edge]);
  return values[edge] + share * (values[edge + 1] - values[edge]);
}
const latLngAt = (chainage) => L.latLng(along(route.lat, chainage), along(route.lon, chainage));
defects.x = defects.chainage_m.map((chainage) => along(route.x, chainage));
defects.y = defects.chainage_m.map((chainage) => along(route.y, chainage));

const buildings = unpackAll(data.buildings);
buildings.points = Array.from(buildings.lat, (lat, i) => L.CRS.EPSG3857.latLngToPoint(L.latLng(lat, buildings.lon[i]), 0));

function boundsOf(from, to) {
  const bounds = L.latLngBounds(latLngAt(from), latLngAt(to));
  for (let i = countUpTo(route.at, from); route.at[i] < to; i++) bounds.extend([route.lat[i], route.lon[i]]);
  return bounds;
}

const state = {
  value: "pf",
  year: 0, // years ahead
  afterDigs: false,
  layers: { defects: true, soils: true, hca: true, corridor: true, posts: true, digs: true },
  shown: new Uint32Array(), // the defects that pass the filters
  range: [START, END], // what the chart spans
  cursor: null, // a chainage
  selected: null, // a method's name and a segment's index
};

const listeners = { view: [], values: [] };
/** Redraw: "view" for a change of place, "values" for a change in what is shown. */
function changed(what = "view") {
  if (what === "values") listeners.values.forEach((listener) => listener());
  changed.frame ??= requestAnimationFrame(() => {
    changed.frame = null;
    listeners.view.forEach((listener) => listener());
  });
}

const segmentCount = (method) => method.edges.length - 1;
const segmentLength = (method, i) => method.edges[i + 1] - method.edges[i];

/** Return a segment's Pf or one of its bounds in the year shown. Years come one after another. */
function pfOf(method, i, value) {
  if (!state.year && !state.afterDigs) return method[value][i];
  const log = method[`log_${value}${state.afterDigs ? "_after" : ""}`][state.year * segmentCount(method) + i];
  return log < -29 ? 0 : Math.min(10 ** log, 1);
}
const dueDigs = () => data.digs.filter((dig) => state.layers.digs && dig.year <= data.years[state.year]);

function perKm(method, i, value = byRisk() ? "pf" : state.value) {
  const length = method.inspected_m[i] || segmentLength(method, i);
  return -Math.expm1((Math.log1p(-pfOf(method, i, value)) * 1000) / length);
}

function levelOf(value, breaks = data.scale.breaks) {
  return Number.isNaN(value) ? -1 : breaks.reduce((level, limit) => level + (value > limit), 0);
}
const colourOf = (level) => data.scale.colours[level] ?? data.scale.unknown;
const byRisk = () => state.value === "risk";
const shownValue = (method, i) => (byRisk() ? method.risk_per_km[i] : perKm(method, i));
const shownBreaks = () => (byRisk() ? data.risk : data.scale).breaks;
const segmentLevel = (method, i) => levelOf(shownValue(method, i), shownBreaks());

const LOG_BREAKS = data.scale.breaks.map(Math.log10);
const TARGET_LEVEL = levelOf(data.target * 1.001);
defects.level = Int8Array.from(defects.log_pf, (log) => levelOf(log, LOG_BREAKS));

/** Stretches that no run covered, which look unknown whatever segment they are in. */
const uninspected = [START, ...data.inspected.flatMap((span) => [span.from_m, span.to_m]), END]
  .flatMap((from, i, ends) => (i % 2 || ends[i + 1] <= from ? [] : [[from, ends[i + 1]]]));

const soilAt = (chainage) => data.soilNames[soils.soil[binOf(soils.edges, chainage)]];
const hcaAt = (chainage) => data.hca.filter((area) => area.from_m <= chainage && chainage <= area.to_m).map((area) => area.name).filter((name, n, all) => all.indexOf(name) === n);

function filterDefects({ depth, side, leastLogPf }) {
  const kept = new Uint32Array(defects.x.length);
  let count = 0;
  for (let i = 0; i < kept.length; i++) {
    const passes = defects.depth_pct[i] >= depth - 1e-6 && defects.log_pf[i] >= leastLogPf;
    if (passes && (side === null || defects.side[i] === side)) kept[count++] = i;
  }
  state.shown = kept.subarray(0, count);
}

/** Return the shown defects between two chainages. */
function shownBetween(from, to) {
  const [first, last] = [from - 0.01, to + 0.01].map((end) => countUpTo(defects.chainage_m, end));
  return state.shown.subarray(countUpTo(state.shown, first - 1), countUpTo(state.shown, last - 1));
}
