// Reading and searching the arrays that packing.py packs.

const WHOLE_NUMBER_ARRAYS = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array };

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function decodeBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes.buffer;
}

function unpackWholeNumbers({ type, bytes, base, step }) {
  const steps = new WHOLE_NUMBER_ARRAYS[type](decodeBase64(bytes));
  const blank = 2 ** (8 * steps.BYTES_PER_ELEMENT) - 1;
  const values = new Float64Array(steps.length);
  for (let i = 0; i < values.length; i++) {
    values[i] = steps[i] === blank ? NaN : (steps[i] + base) * step;
  }
  return values;
}

function unpack(column) {
  switch (column.type) {
    case "f8":
      return new Float64Array(decodeBase64(column.bytes));
    case "same":
      return new Float64Array(column.count).fill(column.value ?? NaN);
    case "text":
      return Array.from(unpack(column.numbers), (number) => column.texts[number] ?? null);
    default:
      return unpackWholeNumbers(column);
  }
}

/** Unpack a table's packed columns, and keep its other entries as they are. */
export function unpackTable(packed) {
  const table = {};
  for (const [name, column] of Object.entries(packed)) {
    table[name] = column.type ? unpack(column) : column;
  }
  return table;
}

/** Return an object for each row of an unpacked table. */
export function rowsOf(table) {
  const columns = Object.entries(table);
  const [, firstColumn] = columns[0];
  return Array.from(firstColumn, (_, i) => {
    const row = {};
    for (const [name, column] of columns) row[name] = column[i];
    return row;
  });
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

/** Return those of some indices whose values lie between two limits. They are in order of value. */
export function indicesBetween(indices, values, from, to) {
  const countWhile = (holds) => {
    let low = 0;
    let high = indices.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (holds(values[indices[middle]])) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  const first = countWhile((value) => value < from);
  const end = countWhile((value) => value <= to);
  return indices.subarray(first, end);
}

/** Return the interval that holds a value; beyond the edges, the first or the last. */
export const binOf = (edges, value) => clamp(countUpTo(edges, value) - 1, 0, edges.length - 2);
