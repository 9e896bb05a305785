// The table of segments. A click or Enter on a row zooms to it; one on a header sorts.

const PAGE = 200;
const COLUMNS = [
  { title: "Rank", value: (m, i) => m.order[i], text: show.number },
  { title: "From", value: (m, i) => m.edges[i], text: show.chainage },
  { title: "Length", value: segmentLength, text: show.length, descending: true },
  { title: "Defects", value: (m, i) => m.n_defects[i], text: show.number, descending: true },
  { title: "HCA", value: (m, i) => m.hca_m[i], text: (metres) => (metres > 0 ? "yes" : ""), descending: true },
  { title: "Pf/km", value: shownValue, text: show.shown, descending: true },
];

/** Rank segments by what is shown; the stored rank settles ties. */
function ranksOf(method) {
  const values = method.rank.map((_, i) => shownValue(method, i));
  const known = [...values.keys()].filter((i) => !Number.isNaN(values[i]));
  const ranks = method.rank.map(() => NaN);
  known.sort((a, b) => values[b] - values[a] || method.rank[a] - method.rank[b]).forEach((i, n) => (ranks[i] = n + 1));
  return ranks;
}

class Ranking {
  constructor(root, select) {
    Object.assign(this, { root, select, column: COLUMNS[0], descending: false, size: PAGE });
    this.headers = COLUMNS.map((column) => element("th", { scope: "col" }, element("button", { onclick: () => this.sortBy(column) }, column.title)));
    root.querySelector("thead").append(element("tr", {}, ...this.headers));
    select.onchange = () => this.fill();
    byId("more").onclick = () => {
      this.size *= 2;
      this.fill();
    };
    listeners.values.push(() => this.fill());
  }

  sortBy(column) {
    this.descending = column === this.column ? !this.descending : Boolean(column.descending);
    this.column = column;
    this.fill();
  }

  fill() {
    const name = this.select.value;
    methods[name].order = ranksOf(methods[name]);
    const keys = Array.from({ length: segmentCount(methods[name]) }, (_, i) => this.column.value(methods[name], i));
    const sign = this.descending ? -1 : 1;
    const order = [...keys.keys()].sort((a, b) => Number.isNaN(keys[a]) - Number.isNaN(keys[b]) || sign * (keys[a] - keys[b]));
    this.root.querySelector("tbody").replaceChildren(...order.slice(0, this.size).map((i) => this.row(name, i)));
    COLUMNS.forEach((column, n) => (this.headers[n].ariaSort = column === this.column ? (this.descending ? "descending" : "ascending") : null));
    this.headers.at(-1).firstChild.textContent = byRisk() ? "Risk/km" : "Pf/km";
    byId("more").hidden = order.length <= this.size;
    this.mark();
  }

  row(name, i) {
    const method = methods[name];
    const cells = COLUMNS.map((column) => element("td", {}, column.text(column.value(method, i))));
    cells.at(-1).append(element("i", { className: "swatch", style: `background: ${colourOf(segmentLevel(method, i))}` }));
    const visit = () => {
      const [from, to] = [method.edges[i], method.edges[i + 1]];
      const margin = Math.max(0.15 * (to - from), 40);
      zoomTo(from - margin, to + margin);
      selectSegment(paneFor(name), name, i, (from + to) / 2);
      byId("panes").scrollIntoView({ block: "nearest" });
    };
    const className = !byRisk() && perKm(method, i) > method.target_per_km[i] ? "above" : "";
    return element("tr", { index: i, tabIndex: 0, className, onclick: visit, onkeydown: (event) => event.key === "Enter" && visit() }, ...cells);
  }

  mark() {
    const index = state.selected?.name === this.select.value ? state.selected.index : null;
    for (const row of this.root.querySelector("tbody").rows) row.ariaCurrent = row.index === index ? "true" : null;
  }
}
