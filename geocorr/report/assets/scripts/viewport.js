// Where the line lies on the screen, for one position and zoom of a map.

import { clamp, countUpTo } from "./arrays.js";
import { addSpan } from "./detail.js";
import { END, START, along, chainageOnEdge, route } from "./route.js";

const EQUATOR_M = 40075017;
const WORLD_PIXELS = 256; // at zoom 0
const JOINED = 0.001; // metres between two spans that are one

// In pixels.
const REACH = 14; // within which the pointer is on the line
const LEAST_STEP = 1.5; // between the vertices that are drawn
const FLAG_OFFSET = 15;

/** Return a bit for each side of a box that a point lies beyond. */
function sidesBeyond({ min, max }, x, y) {
  return (x < min.x ? 1 : 0) | (x > max.x ? 2 : 0) | (y < min.y ? 4 : 0) | (y > max.y ? 8 : 0);
}

export class Viewport {
  /** `bounds` are in pixels of the whole world, and are those of the screen unless given. */
  constructor(map, bounds = map.getPixelBounds()) {
    this.scale = 2 ** map.getZoom();
    this.corner = bounds.min;
    this.size = bounds.getSize();
    const latitude = (map.getCenter().lat * Math.PI) / 180;
    this.metresPerPixel = (EQUATOR_M * Math.cos(latitude)) / WORLD_PIXELS / this.scale;
  }

  /** Return the pixel of a projected position. */
  pixel(x, y) {
    return [x * this.scale - this.corner.x, y * this.scale - this.corner.y];
  }

  /** Return the pixel of one row of a table with projected positions. */
  pointOf({ x, y }, i) {
    return this.pixel(x[i], y[i]);
  }

  pointAt(chainage) {
    return this.pixel(along(route.x, chainage), along(route.y, chainage));
  }

  /** Return the line's angle on the screen, taken over enough pixels to ignore small bends. */
  directionAt(chainage) {
    const reach = 12 * this.metresPerPixel;
    const [x0, y0] = this.pointAt(clamp(chainage - reach, START, END));
    const [x1, y1] = this.pointAt(clamp(chainage + reach, START, END));
    return Math.atan2(y1 - y0, x1 - x0);
  }

  /** Return a step of one pixel across the line, to its upper side. */
  upwardAt(chainage) {
    const angle = this.directionAt(chainage);
    const side = Math.cos(angle) < 0 ? -1 : 1;
    return [side * Math.sin(angle), -side * Math.cos(angle)];
  }

  /** Return where a dig's flag stands: beside the line, so that it covers no defect. */
  flagAt(dig) {
    const [x, y] = this.pointAt(dig.chainage_m);
    const [upX, upY] = this.upwardAt(dig.chainage_m);
    return [x + FLAG_OFFSET * upX, y + FLAG_OFFSET * upY];
  }

  /** Return the screen, with a margin of some pixels, as projected positions. */
  box(margin) {
    const min = this.corner.subtract([margin, margin]);
    const max = this.corner.add(this.size).add([margin, margin]);
    return L.bounds(min.divideBy(this.scale), max.divideBy(this.scale));
  }

  /** Return the spans of the line that are within a margin of the screen. */
  spans(margin = 0) {
    const { x, y, chainage_m } = route;
    const box = this.box(margin);
    const spans = [];
    let endSides = sidesBeyond(box, x[0], y[0]);
    for (let i = 0; i < x.length - 1; i++) {
      const startSides = endSides;
      endSides = sidesBeyond(box, x[i + 1], y[i + 1]);
      if (startSides & endSides) continue;
      if (startSides | endSides) {
        const part = edgeWithin(box, i);
        if (part) addSpan(spans, ...part, JOINED);
      } else {
        addSpan(spans, chainage_m[i], chainage_m[i + 1], JOINED);
      }
    }
    return spans.filter(([from, to]) => to > from);
  }

  /** Return the lowest and highest chainage on the screen, or null. */
  span() {
    const spans = this.spans();
    return spans.length ? [spans[0][0], spans.at(-1)[1]] : null;
  }

  /** Return the pixels along a span, without the vertices that are too close to tell apart. */
  path(from, to) {
    const { x, y, chainage_m } = route;
    const leastStep = LEAST_STEP / this.scale;
    const points = [this.pointAt(from)];
    let lastX = along(x, from);
    let lastY = along(y, from);
    for (let i = countUpTo(chainage_m, from); i < x.length && chainage_m[i] < to; i++) {
      if (Math.abs(x[i] - lastX) < leastStep && Math.abs(y[i] - lastY) < leastStep) continue;
      lastX = x[i];
      lastY = y[i];
      points.push(this.pixel(lastX, lastY));
    }
    points.push(this.pointAt(to));
    return points;
  }

  /** Return the pixels round a ring, thinned as a path is and cut off just outside the screen. */
  ring({ x, y }, margin) {
    const box = this.box(margin);
    const leastStep = LEAST_STEP / this.scale;
    const kept = [L.point(x[0], y[0])];
    let last = kept[0];
    let lastSides = sidesBeyond(box, last.x, last.y);
    for (let i = 1; i < x.length - 1; i++) {
      if (Math.abs(x[i] - last.x) < leastStep && Math.abs(y[i] - last.y) < leastStep) continue;
      const sides = sidesBeyond(box, x[i], y[i]);
      // A short cut that stays beyond one side of the screen changes nothing on it.
      if (lastSides & sides & sidesBeyond(box, x[i + 1], y[i + 1])) continue;
      last = L.point(x[i], y[i]);
      lastSides = sides;
      kept.push(last);
    }
    const clipped = L.PolyUtil.clipPolygon(kept, box, false);
    return clipped.map((point) => this.pixel(point.x, point.y));
  }

  /** Return the chainage under a pixel, or null away from the line. */
  chainageAt(pointer) {
    const { x, y } = route;
    const place = this.corner.add(pointer).divideBy(this.scale);
    let leastSquare = (REACH / this.scale) ** 2;
    let chainage = null;
    for (let i = 0; i < x.length - 1; i++) {
      const edgeX = x[i + 1] - x[i];
      const edgeY = y[i + 1] - y[i];
      const pointerX = place.x - x[i];
      const pointerY = place.y - y[i];
      const squaredLength = edgeX * edgeX + edgeY * edgeY || 1;
      const share = clamp((pointerX * edgeX + pointerY * edgeY) / squaredLength, 0, 1);
      const square = (pointerX - share * edgeX) ** 2 + (pointerY - share * edgeY) ** 2;
      if (square < leastSquare) {
        leastSquare = square;
        chainage = chainageOnEdge(i, share);
      }
    }
    return chainage;
  }
}

/** Return the span of one of the route's edges that lies in a box, if any does. */
function edgeWithin(box, edge) {
  const start = L.point(route.x[edge], route.y[edge]);
  const end = L.point(route.x[edge + 1], route.y[edge + 1]);
  const visibleEnds = L.LineUtil.clipSegment(start, end, box, false, false);
  if (!visibleEnds) return null;
  const shares = visibleEnds.map((point) => start.distanceTo(point) / start.distanceTo(end));
  return shares.map((share) => chainageOnEdge(edge, share));
}
