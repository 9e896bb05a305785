// Ties the maps, the chart, the table and the controls together.

const HINT = "Drag along the chart to zoom; double-click for the whole line. Dark caps span a segment's Pf bounds.";

const panes = [new Pane(map_a, byId("method_a")), new Pane(map_b, byId("method_b"))];
const chart = new Chart(byId("chart"));
const ranking = new Ranking(byId("ranking"), byId("ranked"));
const visiblePanes = () => panes.filter((pane) => pane.visible);

let steering = false; // true while the script, not the reader, moves a map
function steer(move) {
  if (steering) return;
  steering = true;
  move();
  steering = false;
}

function zoomTo(from, to) {
  const spare = Math.max(10 - (to - from), 0) / 2;
  state.range = [Math.max(from - spare, START), Math.min(to + spare, END)];
  const options = { padding: [36, 30], animate: false };
  steer(() => visiblePanes().forEach((pane) => pane.map.closePopup().fitBounds(boundsOf(...state.range), options)));
  changed();
}

function setCursor(chainage) {
  if (chainage === state.cursor && chainage !== null) return;
  state.cursor = chainage;
  changed();
  if (chainage === null) return (byId("readout").textContent = HINT);
  const known = !uninspected.some(([from, to]) => from < chainage && chainage < to);
  const values = visiblePanes().map(({ name }) => {
    const value = shownValue(methods[name], binOf(methods[name].edges, chainage));
    return `${methods[name].title} ${show.shown(value)} per km`;
  });
  const parts = [`${show.axis} ${show.chainage(chainage)}`, ...(known ? values : ["not inspected"]), soilAt(chainage), ...hcaAt(chainage).map((name) => `HCA: ${name}`)];
  byId("readout").textContent = parts.filter(Boolean).join("  ·  ");
}

/** Return a map that shows a method, switching the last one to it if none does. */
function paneFor(name) {
  const pane = visiblePanes().find((found) => found.name === name) ?? visiblePanes().at(-1);
  pane.select.value = name;
  return pane;
}

function selectSegment(pane, name, index, chainage) {
  state.selected = { name, index };
  panes.forEach((other) => other.map.closePopup());
  pane.popup(chainage, segmentCard(name, index));
  ranking.mark();
  changed();
}

function applyFilters() {
  const side = byId("side").value;
  filterDefects({ depth: +byId("depth").value, side: side === "" ? null : +side, leastLogPf: +byId("least").value });
  byId("depth_shown").value = byId("depth").value;
  byId("shown").textContent = `${show.number(state.shown.length)} of ${show.number(defects.x.length)} shown`;
  changed();
}

function applyLayout() {
  byId("pane_b").hidden = !byId("compare").checked;
  ranking.select.value = visiblePanes().at(-1).name;
  chart.draw(); // its height settles the maps'
  steer(() => panes.forEach((pane) => pane.map.invalidateSize({ animate: false })));
  zoomTo(...state.range);
  changed("values");
}

function fillLegend() {
  byId("legend_title").textContent = byRisk() ? `Risk today, ${data.risk.unit} per km` : "Pf per km";
  byId("time").hidden = byRisk();
  shownBreaks().forEach((limit, n) => {
    const isTarget = !byRisk() && limit === data.target;
    const text = (isTarget ? "▲" : "") + limit.toExponential().replace("+", "");
    Object.assign(document.querySelectorAll(".ramp span")[n], { textContent: text, className: isTarget ? "target" : "", title: isTarget ? "The target" : "" });
  });
}
listeners.values.push(fillLegend);

for (const [pane, other] of [panes, [...panes].reverse()]) {
  pane.map.on("move", () => steer(() => {
    other.map.setView(pane.map.getCenter(), pane.map.getZoom(), { animate: false });
    state.range = pane.span() ?? state.range;
  }));
  pane.select.onchange = () => {
    ranking.select.value = pane.name;
    pane.map.closePopup();
    changed("values");
  };
}
new ResizeObserver(() => steer(() => panes.forEach((pane) => pane.map.invalidateSize({ animate: false })))).observe(byId("panes"));

byId("value").onchange = (event) => {
  state.value = event.target.value;
  if (byRisk()) [byId("year").value, byId("after").checked] = [0, false];
  byId("time").oninput();
};
byId("time").oninput = () => {
  Object.assign(state, { year: +byId("year").value, afterDigs: byId("after").checked });
  byId("year_shown").value = byId("year").ariaValueText = data.years[state.year];
  panes.forEach((pane) => pane.map.closePopup());
  changed("values");
};
offerBaseMaps([map_a, map_b], data.tiles);
byId("go").onsubmit = (event) => {
  event.preventDefault();
  const chainage = parseChainage(byId("chainage").value);
  if (chainage >= START - 0.5 && chainage <= END + 0.5) {
    zoomTo(chainage - 150, chainage + 150);
    return setCursor(clamp(chainage, START, END));
  }
  byId("chainage").setCustomValidity(`Give a ${show.axis} from ${show.chainage(START)} to ${show.chainage(END)}.`);
  byId("chainage").reportValidity();
};
byId("chainage").oninput = (event) => event.target.setCustomValidity("");
byId("whole").onclick = () => zoomTo(START, END);
byId("compare").onchange = applyLayout;
byId("filters").oninput = ({ target }) => {
  if (!target.dataset.layer) return applyFilters();
  state.layers[target.dataset.layer] = target.checked;
  changed("values");
};

byId("compare").checked = innerWidth > 860 && panes[0].name !== panes[1].name;
applyFilters();
applyLayout();
setCursor(null);
requestAnimationFrame(() => (document.body.dataset.ready = "true"));
