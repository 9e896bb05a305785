// The strip chart's plots of defects. Each pixel shows the worst defect that falls in it.

import { UNKNOWN_LEVEL } from "./colours.js";
import { defects, shownBetween } from "./defects.js";
import { remembered } from "./detail.js";
import { data, element } from "./page.js";
import { state } from "./state.js";

const BORDER = 3; // pixels round a plot, into which its marks may reach
const FIRST_COLOURED_LEVEL = 2;
const SLIGHT_COLOUR = "#667687";
const SLIGHT_OPACITY = 0.4;

/** Return the side of a level's square mark, in pixels. */
const sideOf = (level) => Math.max(Math.round(1 + level / 2), 2);

const channelsOf = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

/** Return the level of the worst defect in each pixel, row after row. */
function worstLevels(sharesDown, [from, to], width, height) {
  const levels = new Int8Array(width * height).fill(UNKNOWN_LEVEL);
  const { chainage_m, level } = defects;
  const lastX = width - 2 * BORDER;
  const lastY = height - 2 * BORDER;
  const pixelsPerMetre = lastX / (to - from);
  const shown = shownBetween(from, to);
  for (let n = 0; n < shown.length; n++) {
    const i = shown[n];
    if (Number.isNaN(sharesDown[i])) continue;
    const x = (BORDER + 0.5 + (chainage_m[i] - from) * pixelsPerMetre) | 0;
    const y = (BORDER + 0.5 + sharesDown[i] * lastY) | 0;
    const pixel = y * width + x;
    if (level[i] > levels[pixel]) levels[pixel] = level[i];
  }
  return levels;
}

/** Mark the pixels of one level. Slight defects darken as they pile up; the others are solid. */
function paintLevel(image, levels, level) {
  const { width, data: bytes } = image;
  const isSlight = level < FIRST_COLOURED_LEVEL;
  const [red, green, blue] = channelsOf(isSlight ? SLIGHT_COLOUR : data.scale.colours[level]);
  const opacity = isSlight ? SLIGHT_OPACITY : 1;
  const side = sideOf(level);
  const toCorner = (side >> 1) * (width + 1);
  for (let pixel = levels.indexOf(level); pixel >= 0; pixel = levels.indexOf(level, pixel + 1)) {
    for (let down = 0; down < side; down++) {
      const first = 4 * (pixel - toCorner + down * width);
      for (let at = first; at < first + 4 * side; at += 4) {
        bytes[at] = red;
        bytes[at + 1] = green;
        bytes[at + 2] = blue;
        bytes[at + 3] += opacity * (255 - bytes[at + 3]);
      }
    }
  }
}

export class Scatter {
  /** `sharesDown` says how far down the row each defect lies, from 0 to 1. */
  constructor(sharesDown) {
    this.sharesDown = sharesDown;
    this.canvas = element("canvas");
    // The chart is redrawn at every move of the cursor, which leaves the plot as it is.
    this.plot = remembered((_shown, from, to, width, height) => {
      this.paint([from, to], width, height);
    });
  }

  /** Set the pixels directly, since a call to the canvas for each mark is many times slower. */
  paint(range, width, height) {
    const levels = worstLevels(this.sharesDown, range, width, height);
    const image = new ImageData(width, height);
    for (const level of data.scale.colours.keys()) paintLevel(image, levels, level);
    if (this.canvas.width !== width) this.canvas.width = width;
    if (this.canvas.height !== height) this.canvas.height = height;
    this.canvas.getContext("2d").putImageData(image, 0, 0);
  }

  draw(chart, row) {
    const width = Math.max(Math.round(chart.right - chart.left), 0) + 2 * BORDER;
    const height = row.height - 2 + 2 * BORDER;
    this.plot(state.shown, ...state.range, width, height);
    chart.context.imageSmoothingEnabled = false;
    chart.context.drawImage(this.canvas, chart.left - BORDER, row.top + 1 - BORDER);
  }
}
