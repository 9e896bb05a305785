// The shapes that a map is drawn with, in pixels.

export class Pen {
  constructor(context) {
    this.context = context;
    context.lineJoin = "round";
    context.textAlign = "center";
  }

  setStyle(fill, outline, lineWidth) {
    this.context.fillStyle = fill;
    this.context.strokeStyle = outline;
    this.context.lineWidth = lineWidth;
  }

  trace(paths, { isClosed }) {
    const { context } = this;
    context.beginPath();
    for (const points of paths) {
      if (points.length < 2) continue;
      context.moveTo(points[0][0], points[0][1]);
      for (let n = 1; n < points.length; n++) context.lineTo(points[n][0], points[n][1]);
      if (isClosed) context.closePath();
    }
  }

  strokeTraced(colour, width, { cap = "butt", dash = [] } = {}) {
    const { context } = this;
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.lineCap = cap;
    context.setLineDash(dash);
    context.stroke();
    context.setLineDash([]);
  }

  lines(paths, colour, width, options) {
    this.trace(paths, { isClosed: false });
    this.strokeTraced(colour, width, options);
  }

  /** Draw rings, of which one inside another is a hole. */
  area(rings, { fill, outline, width, dash }) {
    this.trace(rings, { isClosed: true });
    if (fill) {
      this.context.fillStyle = fill;
      this.context.fill("evenodd");
    }
    this.strokeTraced(outline, width, { dash });
  }

  squares(points, side, fill) {
    this.context.fillStyle = fill;
    for (const [x, y] of points) this.context.fillRect(x - side / 2, y - side / 2, side, side);
  }

  polygon([x, y], corners, fill, outline) {
    const ring = Array.from({ length: corners }, (_, n) => {
      const angle = (2 * Math.PI * n) / corners;
      return [x + 7 * Math.sin(angle), y - 7 * Math.cos(angle)];
    });
    this.area([ring], { fill, outline, width: 1.5 });
  }

  /** Draw a triangle that points against a step of one pixel. */
  flag([x, y], [upX, upY], fill, outline) {
    const corner = (across, up) => [x + up * upX - across * upY, y + up * upY + across * upX];
    this.trace([[corner(-4.5, 3), corner(4.5, 3), corner(0, -6)]], { isClosed: true });
    this.setStyle(fill, outline, 1.5);
    this.context.stroke();
    this.context.fill();
  }

  disc([x, y], radius, fill, outline, lineWidth) {
    const { context } = this;
    this.setStyle(fill, outline, lineWidth);
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }

  textWidth(text) {
    return this.context.measureText(text).width;
  }

  text(text, [x, y], colour, halo) {
    if (halo) {
      this.setStyle(colour, halo, 3);
      this.context.strokeText(text, x, y);
    }
    this.context.fillStyle = colour;
    this.context.fillText(text, x, y);
  }
}
