// The table of segments. A click or Enter on a row zooms to it; one on a header sorts.

import { colourOf } from "./colours.js";
import { show } from "./format.js";
import { paneFor, selectSegment, zoomTo } from "./navigation.js";
import { byId, element, onActivate } from "./page.js";
import { methods, segmentLength, segmentLevel, segmentSpan, shownValue } from "./segments.js";
import { byRisk, listeners, state } from "./state.js";

const FIRST_ROWS = 200;
const COLUMNS = [
  { title: "Rank", key: "rank", format: show.number, descending: false },
  { title: "From", key: "from", format: show.chainage, descending: false },
  { title: "Length", key: "length", format: show.length, descending: true },
  { title: "Defects", key: "defectCount", format: show.number, descending: true },
  { title: "HCA", key: "hcaLength", format: (hca) => (hca > 0 ? "yes" : ""), descending: true },
  { title: `Pf/${show.longUnit}`, key: "value", format: show.segmentValue, descending: true },
];

/** Return a method's segments, ranked by what is shown. The stored rank settles ties. */
function rankedSegments(method) {
  const segments = Array.from(method.rank, (storedRank, index) => ({
    index,
    storedRank,
    rank: NaN,
    from: method.edges[index],
    length: segmentLength(method, index),
    defectCount: method.n_defects[index],
    hcaLength: method.hca_m[index],
    value: shownValue(method, index),
  }));
  const known = segments.filter((segment) => !Number.isNaN(segment.value));
  known.sort((a, b) => b.value - a.value || a.storedRank - b.storedRank);
  for (const [n, segment] of known.entries()) segment.rank = n + 1;
  return segments;
}

/** Sort segments by a key, with the unknown last either way. */
function sortedBy(segments, key, descending) {
  const known = segments.filter((segment) => !Number.isNaN(segment[key]));
  const unknown = segments.filter((segment) => Number.isNaN(segment[key]));
  const sign = descending ? -1 : 1;
  known.sort((a, b) => sign * (a[key] - b[key]));
  return [...known, ...unknown];
}

function visitSegment(name, index) {
  const [from, to] = segmentSpan(methods[name], index);
  const margin = Math.max(0.15 * (to - from), 40);
  zoomTo(from - margin, to + margin);
  selectSegment(paneFor(name), name, index, (from + to) / 2);
  byId("panes").scrollIntoView({ block: "nearest" });
}

function tableRow(name, segment) {
  const method = methods[name];
  const { index, value } = segment;
  const cells = COLUMNS.map(({ key, format }) => element("td", {}, format(segment[key])));
  const colour = colourOf(segmentLevel(method, index));
  cells.at(-1).append(element("i", { className: "swatch", style: `background: ${colour}` }));
  const aboveTarget = !byRisk() && value > method.target_per_km[index];
  const className = aboveTarget ? "above" : "";
  const row = element("tr", { segmentIndex: index, tabIndex: 0, className }, ...cells);
  onActivate(row, () => visitSegment(name, index));
  return row;
}

export class Ranking {
  constructor(root, select) {
    this.select = select;
    this.body = root.querySelector("tbody");
    this.sortColumn = COLUMNS[0];
    this.descending = false;
    this.rowLimit = FIRST_ROWS;
    this.headers = COLUMNS.map((column) => this.header(column));
    root.querySelector("thead").append(element("tr", {}, ...this.headers));

    select.onchange = () => this.fill();
    byId("more").onclick = () => this.showMore();
    listeners.values.push(() => this.fill());
    listeners.selection.push(() => this.markSelected());
  }

  header(column) {
    const button = element("button", { onclick: () => this.sortBy(column) }, column.title);
    return element("th", { scope: "col" }, button);
  }

  sortBy(column) {
    this.descending = column === this.sortColumn ? !this.descending : column.descending;
    this.sortColumn = column;
    this.fill();
  }

  showMore() {
    this.rowLimit *= 2;
    this.fill();
  }

  fill() {
    const name = this.select.value;
    const segments = sortedBy(rankedSegments(methods[name]), this.sortColumn.key, this.descending);
    const rows = segments.slice(0, this.rowLimit).map((segment) => tableRow(name, segment));
    this.body.replaceChildren(...rows);
    byId("more").hidden = segments.length <= this.rowLimit;
    this.updateHeaders();
    this.markSelected();
  }

  updateHeaders() {
    const order = this.descending ? "descending" : "ascending";
    for (const [n, column] of COLUMNS.entries()) {
      this.headers[n].ariaSort = column === this.sortColumn ? order : null;
    }
    this.headers.at(-1).firstChild.textContent = `${byRisk() ? "Risk" : "Pf"}/${show.longUnit}`;
  }

  markSelected() {
    const index = state.selected?.name === this.select.value ? state.selected.index : null;
    for (const row of this.body.rows) row.ariaCurrent = row.segmentIndex === index ? "true" : null;
  }
}
