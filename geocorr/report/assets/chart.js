// The strip chart: an alignment sheet along chainage. Hovering and brushing it move the maps.

const LOG_RANGE = [LOG_BREAKS[0] - 2, 0];

class Chart {
  constructor(canvas) {
    Object.assign(this, { canvas, brush: null });
    const at = (event) => this.chainageAt(event.clientX - canvas.getBoundingClientRect().left);
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.brush = [at(event), at(event)];
    };
    canvas.onpointermove = (event) => {
      if (this.brush) this.brush[1] = at(event);
      setCursor(at(event));
    };
    canvas.onpointerup = (event) => this.release(at(event), event.offsetY);
    canvas.onpointercancel = canvas.onpointerleave = () => {
      this.brush = null;
      setCursor(null);
    };
    canvas.ondblclick = () => zoomTo(START, END);
    canvas.onkeydown = (event) => this.press(event);
    new ResizeObserver(() => changed()).observe(canvas.parentElement);
    listeners.view.push(() => this.draw());
  }

  x(chainage) {
    const [from, to] = state.range;
    return this.left + ((chainage - from) / (to - from)) * (this.right - this.left);
  }

  chainageAt(x) {
    const [from, to] = state.range;
    return from + clamp((x - this.left) / (this.right - this.left), 0, 1) * (to - from);
  }

  release(chainage, y) {
    const start = this.brush?.[0] ?? chainage;
    this.brush = null;
    if (Math.abs(this.x(chainage) - this.x(start)) > 4) return zoomTo(Math.min(start, chainage), Math.max(start, chainage));
    const name = this.rows.find((row) => y >= row.top && y < row.top + row.height)?.name;
    if (name) selectSegment(paneFor(name), name, binOf(methods[name].edges, chainage), chainage);
  }

  press(event) {
    const [from, to] = state.range;
    const [span, here] = [to - from, state.cursor ?? (from + to) / 2];
    const step = (sign) => {
      const next = clamp(here + (sign * span) / 40, START, END);
      if (next < from || next > to) zoomTo(next - span / 2, next + span / 2);
      setCursor(next);
    };
    const action = {
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      "+": () => zoomTo(here - span / 4, here + span / 4),
      "-": () => zoomTo(here - span, here + span),
      Home: () => zoomTo(START, END),
      Enter: () => selectSegment(panes[0], panes[0].name, binOf(methods[panes[0].name].edges, here), here),
    }[event.key === "=" ? "+" : event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  layout() {
    const mapped = panes.filter((pane) => pane.visible).map((pane) => pane.name);
    const tall = innerHeight > 800 ? 52 : 38;
    const rows = [
      data.soilNames.length && { label: "Soil class", height: 15, draw: this.soilRow },
      data.hca.length && { label: "HCA", height: 9, draw: this.hcaRow },
      data.digs.length && { label: "Digs", height: 9, draw: this.digRow },
      ...Object.keys(methods)
        .filter((name) => mapped.includes(name) || !(name.includes("_") || name === "whole"))
        .map((name) => ({ name, label: methods[name].title, height: mapped.includes(name) ? tall : 9, draw: this.methodRow })),
      { label: "Depth", height: tall, draw: this.depthRow },
      { label: "Clock", height: tall - 6, draw: this.clockRow },
    ].filter(Boolean);
    let top = 2;
    for (const row of rows) [row.top, top] = [top, top + row.height + 4];
    return [rows, top];
  }

  draw() {
    const width = this.canvas.clientWidth;
    const [rows, bottom] = this.layout();
    const context = cleared(this.canvas, width, bottom + 18);
    Object.assign(this, { rows, context, left: width < 600 ? 84 : 104, right: width - 40 });
    for (const row of rows) {
      const lines = row.label.split(", ");
      lines.forEach((text, n) => this.text(text, this.left - 8, row.top + row.height / 2 + 12 * (n - (lines.length - 1) / 2), "right", INK));
      this.band([state.range], row.top, row.height, "#f4f6f8");
      row.draw.call(this, row);
      if (row.draw !== this.soilRow && row.draw !== this.hcaRow) this.hatch(row);
    }
    for (const chainage of roundChainages(...state.range, (70 * (state.range[1] - state.range[0])) / (this.right - this.left))) {
      context.fillStyle = `${INK}22`;
      context.fillRect(this.x(chainage), 2, 1, bottom);
      this.text(show.post(chainage), this.x(chainage), bottom + 9, "center");
    }
    this.text(show.axis, this.left - 30, bottom + 9, "right", INK);
    if (this.brush) this.band([[Math.min(...this.brush), Math.max(...this.brush)]], 0, bottom, "#18c5e844");
    if (state.cursor !== null) this.band([[state.cursor, state.cursor]], 0, bottom, INK);
  }

  text(text, x, y, textAlign, fillStyle = "#586573") {
    Object.assign(this.context, { textAlign, fillStyle }).fillText(text, x, y, textAlign === "right" ? x - 2 : undefined);
  }

  scaleLabels(row, labels) {
    for (const [share, text] of labels) this.text(text, this.right + 4, row.top + clamp(share * row.height, 5, row.height - 4), "left");
  }

  band(spans, top, height, fill, least = 1) {
    this.context.fillStyle = fill;
    for (const [from, to] of spans) {
      if (to < state.range[0] || from > state.range[1]) continue;
      const [left, right] = [Math.max(this.x(from), this.left), Math.min(this.x(to), this.right)];
      this.context.fillRect(left, top, Math.max(right - left, least), height);
    }
  }

  hatch(row) {
    if (!this.stripes) {
      const tile = element("canvas", { width: 6, height: 6 }).getContext("2d");
      Object.assign(tile, { fillStyle: "#fff", strokeStyle: "#b9c0c8" }).fillRect(0, 0, 6, 6);
      tile.stroke(new Path2D("M0 6L6 0"));
      this.stripes = this.context.createPattern(tile.canvas, "repeat");
    }
    this.band(uninspected, row.top, row.height, this.stripes, 0);
  }

  *within(edges) {
    for (let i = binOf(edges, state.range[0]); edges[i] < state.range[1]; i++) yield [i, [edges[i], edges[i + 1]]];
  }

  soilRow(row) {
    for (const [i, span] of this.within(soils.edges)) {
      const name = data.soilNames[soils.soil[i]];
      if (name === undefined) continue;
      this.band([span], row.top, row.height, data.soilColours[soils.soil[i]]);
      const [left, right] = [Math.max(this.x(span[0]), this.left), Math.min(this.x(span[1]), this.right)];
      if (right - left > 30 && this.context.measureText(name).width < right - left - 6) this.text(name, (left + right) / 2, row.top + 8, "center", INK);
    }
  }

  hcaRow(row) {
    this.band(data.hca.map((area) => [area.from_m, area.to_m]), row.top, row.height, data.scale.hca);
  }

  digRow(row) {
    const spans = (digs) => digs.map((dig) => [dig.from_m, dig.to_m]);
    this.band(spans(data.digs), row.top, row.height, "#c2cad2", 2);
    this.band(spans(dueDigs()), row.top, row.height, INK, 2);
  }

  /** A bar of each segment's colour; a tall row also spans its bounds on a log axis. */
  methodRow(row) {
    const method = methods[row.name];
    const share = (pf) => clamp((LOG_RANGE[1] - Math.log10(pf)) / (LOG_RANGE[1] - LOG_RANGE[0]), 0, 1);
    const y = (pf) => row.top + share(pf) * (row.height - 2);
    const segments = [...this.within(method.edges)].map(([i, span]) => ({ i, span, level: segmentLevel(method, i) }));
    for (const { i, span, level } of segments.filter((s) => s.level >= 0).sort((a, b) => a.level - b.level)) {
      const [colour, least] = [colourOf(level), level >= TARGET_LEVEL ? 2.5 : 1];
      if (row.height < 20) {
        this.band([span], row.top, row.height, colour, least);
        if (this.x(span[1]) - this.x(span[0]) > 4) this.band([[span[0], span[0]]], row.top, row.height, "#fff");
        continue;
      }
      const [lower, value, upper] = ["pf_lower", byRisk() ? "pf" : state.value, "pf_upper"].map((name) => y(perKm(method, i, name)));
      this.band([span], value, row.top + row.height - value, colour, least);
      this.band([span], upper, lower - upper + 1.5, `${INK}66`, least);
    }
    if (row.height < 20) return;
    this.band([state.range], Math.round(y(data.target)), 1, "#b12f5d88");
    this.scaleLabels(row, [[share(data.target), "target"], [1, `1e${Math.round(LOG_RANGE[0])}`]]);
  }

  /** Plot the shown defects, once for each pixel and colour. */
  scatter(row, share) {
    const columns = Math.ceil(this.right) + 1;
    const key = [...state.range, columns, row.height].join();
    const cache = (this[row.label] ??= {});
    if (cache.key !== key || cache.shown !== state.shown) {
      const levels = new Uint8Array(columns * row.height);
      for (const i of shownBetween(...state.range)) {
        const cell = Math.round(share(i) * (row.height - 2)) * columns + Math.round(this.x(defects.chainage_m[i]));
        if (levels[cell] <= defects.level[i]) levels[cell] = defects.level[i] + 1;
      }
      const picture = element("canvas");
      const context = cleared(picture, columns + 4, row.height + 4);
      data.scale.colours.forEach((colour, level) => {
        context.fillStyle = level < 2 ? "#66768799" : colour;
        const size = level < 2 ? 1.4 : 1 + level / 2;
        for (let cell = levels.indexOf(level + 1); cell >= 0; cell = levels.indexOf(level + 1, cell + 1)) {
          context.fillRect((cell % columns) - size / 2, Math.floor(cell / columns) + 3 - size / 2, size, size);
        }
      });
      Object.assign(cache, { key, picture, shown: state.shown });
    }
    this.context.drawImage(cache.picture, 0, row.top - 2, columns + 4, row.height + 4);
  }

  depthRow(row) {
    this.deepest ??= Math.ceil(defects.depth_pct.reduce((a, b) => Math.max(a, b), 10) / 20) * 20;
    this.scatter(row, (i) => 1 - defects.depth_pct[i] / this.deepest);
    this.scaleLabels(row, [[0, `${this.deepest}%`], [1, "0"]]);
  }

  clockRow(row) {
    this.scatter(row, (i) => defects.clock_deg[i] / 360);
    this.scaleLabels(row, [[0, "12"], [0.5, "6"], [1, "12"]]);
  }
}
