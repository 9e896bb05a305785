// The colour scale. A value's level is the number of the scale's breaks that it exceeds.

import { data } from "./page.js";

export const INK = "#1c2530";
export const WHITE = "#fff";
export const PALE_GREY = "#c2cad2";
export const FAINT_GREY = "#66768799";
export const HIGHLIGHT = "#18c5e8";
export const DISAGREE = "#00897b"; // as in map.css

export const UNKNOWN_LEVEL = -1;

export function levelOf(value, breaks) {
  if (Number.isNaN(value)) return UNKNOWN_LEVEL;
  return breaks.reduce((level, limit) => (value > limit ? level + 1 : level), 0);
}

export const colourOf = (level) => data.scale.colours[level] ?? data.scale.unknown;

export const LOG_BREAKS = data.scale.breaks.map(Math.log10);

/** The first level above the target. */
export const TARGET_LEVEL = levelOf(data.target * 1.001, data.scale.breaks);
