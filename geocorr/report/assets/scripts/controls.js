// Where the map page starts: ties the controls to the maps, the chart and the table.

import { clamp } from "./arrays.js";
import { offerBaseMaps } from "./base_maps.js";
import { Chart } from "./chart.js";
import { DEFECT_COUNT, filterDefects } from "./defects.js";
import { parseChainage, show } from "./format.js";
import {
  closePopups,
  follow,
  panes,
  resizeMaps,
  setCursor,
  visiblePanes,
  zoomTo,
  zoomToWholeLine,
} from "./navigation.js";
import { byId, data, markReady } from "./page.js";
import { fillPlaceLists } from "./place_lists.js";
import { Ranking } from "./ranking.js";
import { END, START } from "./route.js";
import { shownBreaks } from "./segments.js";
import { byRisk, listeners, state, valuesChanged, viewChanged } from "./state.js";
import { connectUnrolled } from "./unrolled.js";

const SIDE_BY_SIDE_WIDTH = 860; // pixels, over which the page opens with two maps

export const chart = new Chart(byId("chart"));
const ranking = new Ranking(byId("ranking"), byId("ranked"));
const [firstPane, secondPane] = panes;

function applyFilters() {
  const depth = byId("depth").value;
  const side = byId("side").value;
  state.shown = filterDefects({
    leastDepth: Number(depth),
    side: side === "" ? null : Number(side),
    leastLogPf: Number(byId("least").value),
  });
  const shownCount = show.number(state.shown.length);
  byId("shown").textContent = `${shownCount} of ${show.number(DEFECT_COUNT)} shown`;
  byId("depth_shown").value = depth;
  viewChanged();
}

function applyLayer(checkbox) {
  state.layers[checkbox.dataset.layer] = checkbox.checked;
  valuesChanged();
}

function applyLayout() {
  byId("pane_b").hidden = !byId("compare").checked;
  ranking.select.value = visiblePanes().at(-1).methodName;
  chart.draw(); // its height settles the maps'
  resizeMaps();
  zoomTo(...state.range);
  valuesChanged();
}

function applyMethod(pane) {
  ranking.select.value = pane.methodName;
  pane.map.closePopup();
  valuesChanged();
}

function applyTime() {
  state.year = Number(byId("year").value);
  state.afterDigs = byId("after").checked;
  const year = data.years[state.year];
  byId("year").ariaValueText = year;
  byId("year_shown").value = year;
  closePopups();
  valuesChanged();
}

function applyValue(event) {
  state.value = event.target.value;
  if (byRisk()) {
    // Risk is known only for today.
    byId("year").value = 0;
    byId("after").checked = false;
  }
  applyTime();
}

function goToChainage(event) {
  event.preventDefault();
  const input = byId("chainage");
  const chainage = parseChainage(input.value);
  if (chainage >= START - 0.5 && chainage <= END + 0.5) {
    zoomTo(chainage - 150, chainage + 150);
    setCursor(clamp(chainage, START, END));
    return;
  }
  const limits = `from ${show.chainage(START)} to ${show.chainage(END)}`;
  input.setCustomValidity(`Give a ${show.axis} ${limits}.`);
  input.reportValidity();
}

function fillLegend() {
  const title = byRisk() ? `Risk today, ${data.risk.unit}` : "Pf";
  byId("legend_title").textContent = `${title} ${show.perLength}`;
  byId("time").hidden = byRisk();
  const labels = document.querySelectorAll(".ramp span");
  for (const [n, limit] of shownBreaks().entries()) {
    const isTarget = !byRisk() && limit === data.target;
    const text = show.limit(limit);
    labels[n].textContent = isTarget ? `▲${text}` : text;
    labels[n].className = isTarget ? "target" : "";
    labels[n].title = isTarget ? "The target" : "";
  }
}

function connectMaps() {
  follow(firstPane, secondPane);
  follow(secondPane, firstPane);
  new ResizeObserver(resizeMaps).observe(byId("panes"));
  offerBaseMaps([firstPane.map, secondPane.map], data.tiles);
}

function connectControls() {
  for (const pane of panes) pane.select.onchange = () => applyMethod(pane);
  byId("value").onchange = applyValue;
  byId("time").oninput = applyTime;
  byId("go").onsubmit = goToChainage;
  byId("chainage").oninput = (event) => event.target.setCustomValidity("");
  byId("whole").onclick = zoomToWholeLine;
  byId("compare").onchange = applyLayout;
  byId("filters").oninput = ({ target }) => {
    if (target.dataset.layer) applyLayer(target);
    else applyFilters();
  };
  listeners.values.push(fillLegend);
}

connectMaps();
connectControls();
connectUnrolled((defect) => firstPane.showDefect(defect));
const methodsDiffer = firstPane.methodName !== secondPane.methodName;
byId("compare").checked = methodsDiffer && innerWidth > SIDE_BY_SIDE_WIDTH;
applyFilters();
applyLayout();
if (Number(byId("year").value)) applyTime();
fillPlaceLists();
setCursor(null);
requestAnimationFrame(markReady);
