// The factors along the line, and their bands in the strip chart.

import { countUpTo, unpackTable } from "./arrays.js";
import { data } from "./page.js";
import { state } from "./state.js";

const LONGEST_LABEL = 17;
const NUMBER_COLOUR = "#17608f";

export const factors = data.factors.map(unpackTable);
for (const factor of factors) {
  factor.lowest = factor.value.reduce((a, b) => Math.min(a, b));
  factor.highest = factor.value.reduce((a, b) => Math.max(a, b));
}

const rounded = (value) => String(Number(value.toPrecision(4)));

/** Return the name and value of each factor that is known at a chainage. */
export function factorsAt(chainage) {
  const rows = [];
  for (const factor of factors) {
    const range = countUpTo(factor.from_m, chainage) - 1;
    if (!(chainage <= factor.to_m[range])) continue;
    const value = factor.value[range];
    rows.push([factor.name, factor.classes[value] ?? `${rounded(value)} ${factor.unit}`.trim()]);
  }
  return rows;
}

/** Return a row of the chart for each factor. */
export function factorRows() {
  return factors.map((factor) => {
    const hasClasses = factor.classes.length > 0;
    const draw = hasClasses ? drawClasses : drawNumbers;
    const isLong = factor.name.length > LONGEST_LABEL;
    const label = isLong ? `${factor.name.slice(0, LONGEST_LABEL - 1)}…` : factor.name;
    return { label, height: hasClasses ? 15 : 21, isOneLine: true, factor, draw };
  });
}

function* rangesInView(factor) {
  const [from, to] = state.range;
  for (let i = countUpTo(factor.to_m, from); factor.from_m[i] < to; i++) {
    yield { span: [factor.from_m[i], factor.to_m[i]], value: factor.value[i] };
  }
}

function drawClasses(chart, row) {
  const { classes, colours } = row.factor;
  for (const { span, value } of rangesInView(row.factor)) {
    chart.namedBand(span, row, colours[value], classes[value]);
  }
}

function extremesByPixel(chart, { from_m, to_m, value }) {
  const [from, to] = state.range;
  const pixelsPerMetre = (chart.right - chart.left) / (to - from);
  const lows = new Float64Array(Math.max(chart.right + 1, 0)).fill(Infinity);
  const highs = new Float64Array(lows.length).fill(-Infinity);
  for (let i = countUpTo(to_m, from); i < value.length && from_m[i] < to; i++) {
    const left = chart.left + (Math.max(from_m[i], from) - from) * pixelsPerMetre;
    const right = chart.left + (Math.min(to_m[i], to) - from) * pixelsPerMetre;
    for (let x = Math.floor(left); x < right; x++) {
      lows[x] = Math.min(lows[x], value[i]);
      highs[x] = Math.max(highs[x], value[i]);
    }
  }
  return { lows, highs };
}

/** Draw the values as a trace. A pixel that holds several spans from their lowest to their highest. */
function drawNumbers(chart, row) {
  const { lowest, highest } = row.factor;
  const y = (value) => row.top + ((highest - value) / (highest - lowest || 1)) * (row.height - 1.5);
  const { lows, highs } = extremesByPixel(chart, row.factor);
  chart.context.fillStyle = NUMBER_COLOUR;
  for (const [x, high] of highs.entries()) {
    if (high >= lows[x]) chart.context.fillRect(x, y(high), 1, y(lows[x]) - y(high) + 1.5);
  }
  chart.scaleLabel(row, 0, rounded(highest));
  chart.scaleLabel(row, 1, rounded(lowest));
}
