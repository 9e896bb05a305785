// Level of detail: the work of a frame follows the pixels on the screen, and not the line's size.

/** Wrap a function so that it runs again only when its arguments change. */
export function remembered(compute) {
  let lastArguments = null;
  let result;
  return (...given) => {
    if (!lastArguments?.every((value, n) => value === given[n])) {
      result = compute(...given);
      lastArguments = given;
    }
    return result;
  };
}

/** Round a cell's length down to a power of two, so that a pan leaves the cells where they are. */
export const steadyLength = (metres) => 2 ** Math.floor(Math.log2(metres));

/**
 * Return the worst item in each cell of the line. The items are indices, in chainage order.
 * Cells of no length keep every item.
 */
export function worstInCells(items, chainages, cellLength, isWorse) {
  if (!cellLength) return items;
  const worst = [];
  let cellEnd = -Infinity;
  for (let n = 0; n < items.length; n++) {
    const item = items[n];
    if (chainages[item] >= cellEnd) {
      cellEnd = (Math.floor(chainages[item] / cellLength) + 1) * cellLength;
      worst.push(item);
    } else if (isWorse(item, worst[worst.length - 1])) {
      worst[worst.length - 1] = item;
    }
  }
  return Uint32Array.from(worst);
}

/** Add a span to some that start no later, joining it to the last if the gap would not show. */
export function addSpan(spans, from, to, leastGap) {
  const last = spans[spans.length - 1];
  if (last && from >= last[0] && from - last[1] <= leastGap) last[1] = Math.max(last[1], to);
  else spans.push([from, to]);
}
