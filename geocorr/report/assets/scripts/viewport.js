// Where the line lies on the screen, for one position and zoom of a map.

import { clamp } from "./arrays.js";
import { along, chainageOnEdge, route } from "./route.js";

const EQUATOR_M = 40075017;
const WORLD_PIXELS = 256; // at zoom 0
const REACH = 14; // pixels within which the pointer is on the line

export class Viewport {
  constructor(map) {
    this.scale = 2 ** map.getZoom();
    this.corner = map.getPixelBounds().min;
    this.size = map.getSize();
    this.x = route.x.map((x) => x * this.scale - this.corner.x);
    this.y = route.y.map((y) => y * this.scale - this.corner.y);
    const latitude = (map.getCenter().lat * Math.PI) / 180;
    this.metresPerPixel = (EQUATOR_M * Math.cos(latitude)) / WORLD_PIXELS / this.scale;
  }

  /** Return the pixel of one row of a table with projected positions. */
  pointOf({ x, y }, i) {
    return [x[i] * this.scale - this.corner.x, y[i] * this.scale - this.corner.y];
  }

  pointAt(chainage) {
    return [along(this.x, chainage), along(this.y, chainage)];
  }

  flagAt(dig) {
    const [x, y] = this.pointAt(dig.chainage_m);
    return [x, y - 15];
  }

  /** Return the lowest and highest chainage within a margin of the screen, or null. */
  span(margin = 0) {
    const box = L.bounds([-margin, -margin], this.size.add([margin, margin]));
    let from = Infinity;
    let to = -Infinity;
    for (let i = 0; i < this.x.length - 1; i++) {
      const start = L.point(this.x[i], this.y[i]);
      const end = L.point(this.x[i + 1], this.y[i + 1]);
      const visibleEnds = L.LineUtil.clipSegment(start, end, box, false, false) || [];
      for (const point of visibleEnds) {
        const share = start.distanceTo(point) / (start.distanceTo(end) || 1);
        const chainage = chainageOnEdge(i, share);
        from = Math.min(from, chainage);
        to = Math.max(to, chainage);
      }
    }
    return to > from ? [from, to] : null;
  }

  /** Return the chainage under a pixel, or null away from the line. */
  chainageAt({ x, y }) {
    let leastDistance = REACH;
    let chainage = null;
    for (let i = 0; i < this.x.length - 1; i++) {
      const edgeX = this.x[i + 1] - this.x[i];
      const edgeY = this.y[i + 1] - this.y[i];
      const pointerX = x - this.x[i];
      const pointerY = y - this.y[i];
      const squaredLength = edgeX * edgeX + edgeY * edgeY || 1;
      const share = clamp((pointerX * edgeX + pointerY * edgeY) / squaredLength, 0, 1);
      const distance = Math.hypot(pointerX - share * edgeX, pointerY - share * edgeY);
      if (distance < leastDistance) {
        leastDistance = distance;
        chainage = chainageOnEdge(i, share);
      }
    }
    return chainage;
  }
}
