// What a click on a segment or a defect says.

function segmentCard(name, i) {
  const method = methods[name];
  const [lower, pf, upper] = ["pf_lower", "pf", "pf_upper"].map((value) => pfOf(method, i, value));
  const partly = method.inspected_m[i] < segmentLength(method, i) - 0.5;
  const where = [
    [data.us ? "Stations" : "km", `${show.chainage(method.edges[i])} to ${show.chainage(method.edges[i + 1])}`],
    ["Length", show.length(segmentLength(method, i)) + (partly ? `, ${show.length(method.inspected_m[i])} inspected` : "")],
    ["Soil", data.soilNames[method.soil[i]]],
    ["In an HCA", method.hca_m[i] > 0 && show.length(method.hca_m[i])],
  ];
  if (Number.isNaN(pf)) return card(`${name}:${i + 1}`, [...where, ["Pf", "Unknown: not inspected"]]);
  const limit = method.max_pressure_mpa[i];
  const lowered = Number.isNaN(limit) ? "at no workable pressure" : `at ${show.pressure(limit)}`;
  const above = perKm(method, i, "pf") > method.target_per_km[i];
  const today = !state.year && !state.afterDigs;
  const when = `${data.years[state.year]}${state.afterDigs ? ", after digs" : ""}`;
  return card(`${name}:${i + 1} · ${today ? `rank ${method.rank[i]}` : when}`, [
    ...where,
    ["Defects", show.number(method.n_defects[i]) + (method.n_defects[i] ? `, deepest ${show.percent(method.max_depth_pct[i])}` : "")],
    ["Pf", `${show.probability(pf)} (${show.probability(lower)} to ${show.probability(upper)})`],
    ["Pf per km", `${show.probability(perKm(method, i, "pf"))}${above ? ", above target" : ""}`],
    ["Risk today", data.risk && `${method.risk_per_km[i].toExponential(1)} ${data.risk.unit} per km`],
    ["Meets target", today && above && lowered],
    ["Crosses target", method.crosses_year[i] > data.years[0] && `by ${method.crosses_year[i]}, with no digs`],
  ]);
}

function defectCard(i) {
  const chainage = defects.chainage_m[i];
  const kind = [["internal", "external"][defects.side[i]], defects.milled[i] ? "manufacturing" : "corrosion"];
  return card(`Defect ${i + 1} · row ${defects.source_row[i]}`, [
    [data.us ? "Station" : "km", `${show.chainage(chainage)}, clock ${show.clock(defects.clock_deg[i])}`],
    ["Kind", kind.filter(Boolean).join(" ")],
    ["Depth", `${show.percent(defects.depth_pct[i])} of ${show.size(defects.wall_mm[i])}`],
    ["Length × width", `${show.size(defects.length_mm[i])} × ${show.size(defects.width_mm[i])}`],
    ["Burst", `${show.pressure(defects.burst_mpa[i])}, ERF ${show.number(defects.erf[i], 2)}`],
    ["Pf today", defects.repaired[i] ? "0: repaired" : show.probability(10 ** defects.log_pf[i])],
    ["Soil", soilAt(chainage)],
    ["HCA", data.hca.filter((area) => area.from_m <= chainage && chainage <= area.to_m).map((area) => `${area.name}: ${area.reason}`).join("; ")],
  ]);
}

const digCard = (dig) => card(`Dig ${dig.dig_id} · ${data.years[0] ? "" : "year "}${dig.year}`, [
  [data.us ? "Stations" : "km", `${show.chainage(dig.from_m)} to ${show.chainage(dig.to_m)}`],
  ["Defects", show.number(dig.n_defects)],
  ["Reason", dig.reason],
]);

const featureCard = (feature) => card(feature.label || feature.kind, [[data.us ? "Station" : "km", show.chainage(feature.chainage_m)]]);
