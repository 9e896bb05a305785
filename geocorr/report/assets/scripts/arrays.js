// Reading and searching the arrays that packing.py packs.

const WHOLE_NUMBER_ARRAYS = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array };

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function decodeBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes.buffer;
}

function unpack({ type, bytes, base, step }) {
  const buffer = decodeBase64(bytes);
  if (type === "f8") return new Float64Array(buffer);
  const steps = new WHOLE_NUMBER_ARRAYS[type](buffer);
  const blank = 2 ** (8 * steps.BYTES_PER_ELEMENT) - 1;
  const values = new Float64Array(steps.length);
  for (let i = 0; i < values.length; i++) {
    values[i] = steps[i] === blank ? NaN : (steps[i] + base) * step;
  }
  return values;
}

/** Unpack a table's packed columns, and keep its other entries as they are. */
export function unpackTable(packed) {
  const table = {};
  for (const [name, column] of Object.entries(packed)) {
    table[name] = column.type ? unpack(column) : column;
  }
  return table;
}

/** Count the sorted values that are at or below a value. */
export function countUpTo(sorted, value) {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Return the interval that holds a value; beyond the edges, the first or the last. */
export const binOf = (edges, value) => clamp(countUpTo(edges, value) - 1, 0, edges.length - 2);
