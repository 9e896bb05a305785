// One map. The line and every defect are drawn on a single canvas, and found again by position.

const REACH = 14; // pixels within which the pointer is on the line
const CLOSE_UP = 3; // metres per pixel, under which lesser defects and features are drawn in full

class Pane {
  constructor(map, select) {
    Object.assign(this, { map, select, canvas: element("canvas", { className: "drawing" }) });
    map.createPane("drawing").append(this.canvas);
    map.getPane("drawing").style.zIndex = 450;
    map.attributionControl.setPrefix(false);
    L.control.scale({ metric: !data.us, imperial: data.us }).addTo(map);
    const areas = (list, style) => L.layerGroup(list.map((area) => L.polygon(area.rings, { interactive: false, ...style(area) })));
    const soilColour = (area) => data.soilColours[data.soilNames.indexOf(area.name)] ?? "#ddd";
    this.areas = {
      soils: areas(data.soilAreas, (area) => ({ color: "#fff", weight: 0.7, fillColor: soilColour(area), fillOpacity: 0.42 })),
      corridor: areas(data.corridor, () => ({ color: INK, weight: 0.8, opacity: 0.55, dashArray: "3 3", fill: false })),
      hca: areas(data.hcaAreas, () => ({ color: data.scale.hca, weight: 1, opacity: 0.7, fillOpacity: 0.13 })),
    };
    map.on("move resize", () => changed());
    map.on("mousemove", (event) => setCursor(this.chainageAt(event.containerPoint)));
    map.on("mouseout", () => setCursor(null));
    map.on("click", (event) => this.open(event.containerPoint));
    listeners.view.push(() => this.visible && this.draw());
    listeners.values.push(() => this.showAreas());
  }

  get name() { return this.select.value; }
  get visible() { return this.select.offsetParent !== null; }

  showAreas() {
    for (const [key, layer] of Object.entries(this.areas)) this.map[state.layers[key] ? "addLayer" : "removeLayer"](layer);
  }

  /** Work out where the route's vertices are on the screen. */
  measure() {
    const scale = 2 ** this.map.getZoom();
    const { x: left, y: top } = this.map.getPixelBounds().min;
    this.size = this.map.getSize();
    this.screen = (x, y) => [x * scale - left, y * scale - top];
    this.x = route.x.map((x) => x * scale - left);
    this.y = route.y.map((y) => y * scale - top);
    this.metresPerPixel = (40075017 * Math.cos((this.map.getCenter().lat * Math.PI) / 180)) / 256 / scale;
  }

  pointAt(chainage) { return [along(this.x, chainage), along(this.y, chainage)]; }

  /** Return the lowest and highest chainage on the screen, or null. */
  span(margin = 0) {
    this.measure();
    const box = L.bounds([-margin, -margin], this.size.add([margin, margin]));
    let [from, to] = [Infinity, -Infinity];
    for (let i = 0; i < this.x.length - 1; i++) {
      const [a, b] = [L.point(this.x[i], this.y[i]), L.point(this.x[i + 1], this.y[i + 1])];
      for (const end of L.LineUtil.clipSegment(a, b, box, false, false) || []) {
        const chainage = route.at[i] + (a.distanceTo(end) / (a.distanceTo(b) || 1)) * (route.at[i + 1] - route.at[i]);
        [from, to] = [Math.min(from, chainage), Math.max(to, chainage)];
      }
    }
    return to > from ? [from, to] : null;
  }

  chainageAt({ x, y }) {
    let [nearest, found] = [REACH, null];
    for (let i = 0; i < this.x?.length - 1; i++) {
      const [dx, dy, px, py] = [this.x[i + 1] - this.x[i], this.y[i + 1] - this.y[i], x - this.x[i], y - this.y[i]];
      const share = clamp((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0, 1);
      const away = Math.hypot(px - share * dx, py - share * dy);
      if (away < nearest) [nearest, found] = [away, route.at[i] + share * (route.at[i + 1] - route.at[i])];
    }
    return found;
  }

  open(point) {
    const near = ([x, y]) => Math.hypot(x - point.x, y - point.y) <= 6;
    const dot = this.dots.findLast((i) => near(this.screen(defects.x[i], defects.y[i])));
    const feature = this.features.find((found) => near(this.pointAt(found.chainage_m)));
    const chainage = this.chainageAt(point);
    const dig = dueDigs().find((found) => near(this.flagAt(found)));
    if (dig) this.popup(dig.chainage_m, digCard(dig));
    else if (dot !== undefined) this.popup(defects.chainage_m[dot], defectCard(dot));
    else if (feature) this.popup(feature.chainage_m, featureCard(feature));
    else if (chainage !== null) selectSegment(this, this.name, binOf(methods[this.name].edges, chainage), chainage);
  }

  popup(chainage, content) {
    this.map.openPopup(content, latLngAt(chainage), { maxWidth: 280, minWidth: 190, autoPanPaddingTopLeft: [8, 46] });
  }

  draw() {
    const span = this.span(30);
    const context = (this.context = cleared(this.canvas, this.size.x, this.size.y));
    this.canvas.style.width = `${this.size.x}px`;
    L.DomUtil.setPosition(this.canvas, this.map.containerPointToLayerPoint([0, 0]));
    [this.dots, this.features] = [[], []];
    if (!span) return;
    context.lineJoin = "round";
    if (state.layers.corridor && this.metresPerPixel < 25) this.drawBuildings();
    if (state.layers.hca) this.stroke(data.hca.map((area) => [area.from_m, area.to_m]), `${data.scale.hca}55`, 21);
    if (state.selected?.name === this.name) {
      const { edges } = methods[this.name];
      this.stroke([[edges[state.selected.index], edges[state.selected.index + 1]]], "#18c5e8", 19, "round");
    }
    this.drawSegments(span);
    if (state.layers.posts) this.drawPosts(span);
    if (state.layers.defects) this.drawDefects(span);
    this.drawDigs(span);
    if (state.cursor !== null) this.disc(...this.pointAt(state.cursor), 9, "#ffffff55");
  }

  stroke(spans, colour, width, cap = "butt", dash = []) {
    const context = Object.assign(this.context, { strokeStyle: colour, lineWidth: width, lineCap: cap });
    context.setLineDash(dash);
    context.beginPath();
    for (const [from, to] of spans) {
      context.moveTo(...this.pointAt(from));
      for (let i = countUpTo(route.at, from); route.at[i] < to; i++) context.lineTo(this.x[i], this.y[i]);
      context.lineTo(...this.pointAt(to));
    }
    context.stroke();
    context.setLineDash([]);
  }

  drawSegments([from, to]) {
    const method = methods[this.name];
    const clipped = (spans) => spans.map(([a, b]) => [Math.max(a, from), Math.min(b, to)]).filter(([a, b]) => b > a);
    const known = clipped(data.inspected.map((span) => [span.from_m, span.to_m]));
    const byLevel = data.scale.colours.map(() => []);
    const ticks = [];
    for (const [start, end] of known) {
      for (let i = binOf(method.edges, start); method.edges[i] < end; i++) {
        const piece = [Math.max(method.edges[i], start), Math.min(method.edges[i + 1], end)];
        byLevel[segmentLevel(method, i)]?.push(piece);
        const roomy = Math.min(segmentLength(method, i), segmentLength(method, i - 1)) > 7 * this.metresPerPixel;
        if (roomy && piece[0] > start) ticks.push([piece[0], piece[0] + 1.3 * this.metresPerPixel]);
      }
    }
    this.stroke(clipped(uninspected), "#fff", 6);
    this.stroke(clipped(uninspected), data.scale.unknown, 3, "butt", [6, 5]);
    this.stroke(known, `${INK}99`, 10.5);
    // Worse segments go on top, and one too short to see is stretched to a few pixels.
    const least = 3 * this.metresPerPixel;
    const seen = ([a, b]) => (b - a > 2 * least ? [a, b] : [Math.max((a + b) / 2 - least, START), Math.min((a + b) / 2 + least, END)]);
    byLevel.forEach((spans, level) => this.stroke(level >= TARGET_LEVEL ? spans.map(seen) : spans, colourOf(level), 9));
    this.stroke(ticks, "#fff", 9);
  }

  drawBuildings() {
    const side = clamp(10 / this.metresPerPixel, 1.5, 8);
    this.context.fillStyle = "#66768799";
    for (const point of buildings.points) {
      const [x, y] = this.screen(point.x, point.y);
      if (x > 0 && y > 0 && x < this.size.x && y < this.size.y) this.context.fillRect(x - side / 2, y - side / 2, side, side);
    }
  }

  drawPosts([from, to]) {
    const { context } = this;
    context.textAlign = "center";
    for (const chainage of roundChainages(from, to, 95 * this.metresPerPixel)) {
      const [x, y] = this.pointAt(chainage);
      const [[x0, y0], [x1, y1]] = [-12, 12].map((step) => this.pointAt(clamp(chainage + step * this.metresPerPixel, START, END)));
      const angle = Math.atan2(y1 - y0, x1 - x0) + Math.PI / 2;
      const text = (data.us ? "" : "km ") + show.post(chainage);
      const out = (pixels, wide = 0) => [x + Math.cos(angle) * (pixels + wide), y + Math.sin(angle) * pixels];
      Object.assign(context, { strokeStyle: INK, lineWidth: 1, fillStyle: INK }).beginPath();
      context.moveTo(...out(6));
      context.lineTo(...out(14));
      context.stroke();
      const place = out(22, context.measureText(text).width / 2 - 4);
      Object.assign(context, { strokeStyle: "#ffffffd0", lineWidth: 3 }).strokeText(text, ...place);
      context.fillText(text, ...place);
    }
    this.features = data.features.filter((f) => f.chainage_m >= from && f.chainage_m <= to && (f.kind === "valve" || this.metresPerPixel < CLOSE_UP));
    for (const feature of this.features) {
      const [x, y] = this.pointAt(feature.chainage_m);
      const corners = feature.kind === "valve" ? 4 : 3;
      Object.assign(context, { strokeStyle: INK, lineWidth: 1.5, fillStyle: feature.kind === "valve" || feature.kind === "marker" ? "#fff" : "#c2cad2" }).beginPath();
      for (let n = 0; n <= corners; n++) context.lineTo(x + 7 * Math.sin((2 * Math.PI * n) / corners), y - 7 * Math.cos((2 * Math.PI * n) / corners));
      context.fill();
      context.stroke();
    }
  }

  flagAt(dig) {
    const [x, y] = this.pointAt(dig.chainage_m);
    return [x, y - 15];
  }

  drawDigs([from, to]) {
    for (const dig of dueDigs().filter((found) => found.to_m >= from && found.from_m <= to)) {
      const [x, y] = this.flagAt(dig);
      const flag = new Path2D(`M${x - 4.5} ${y - 3}h9l-4.5 9z`);
      Object.assign(this.context, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 1.5 }).stroke(flag);
      this.context.fill(flag);
    }
  }

  /** Draw the worst defect of each few pixels of line: the rest would lie hidden under it. */
  drawDefects([from, to]) {
    const close = this.metresPerPixel < CLOSE_UP;
    const cell = this.metresPerPixel * (close ? 2 : 4);
    const worst = [];
    let last = NaN;
    for (const i of shownBetween(from, to)) {
      const here = Math.floor(defects.chainage_m[i] / cell);
      if (here !== last) worst.push(i);
      else if (defects.log_pf[i] > defects.log_pf[worst.at(-1)]) worst[worst.length - 1] = i;
      last = here;
    }
    this.context.fillStyle = `${INK}88`;
    for (const i of worst) {
      const [x, y] = this.screen(defects.x[i], defects.y[i]);
      if (defects.level[i] >= (this.metresPerPixel < 0.6 ? 0 : close ? 1 : TARGET_LEVEL)) this.dots.push(i);
      else this.context.fillRect(x - 0.75, y - 0.75, 1.5, 1.5);
    }
    this.dots.sort((a, b) => defects.log_pf[a] - defects.log_pf[b]);
    for (const i of this.dots) {
      const radius = close ? 2.6 + 0.6 * defects.level[i] : 1 + 0.55 * defects.level[i];
      this.disc(...this.screen(defects.x[i], defects.y[i]), radius, defects.repaired[i] ? "#fff" : colourOf(defects.level[i]), defects.level[i] > 3 ? "#fff" : INK);
    }
  }

  disc(x, y, radius, fill, outline = INK) {
    Object.assign(this.context, { fillStyle: fill, strokeStyle: outline, lineWidth: radius > 8 ? 2 : 0.9 }).beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    this.context.fill();
    this.context.stroke();
  }
}
