// What a click on a segment, a defect, a dig or a feature says.

import { defects } from "./defects.js";
import { digs } from "./digs.js";
import { factorsAt } from "./factors.js";
import { pfPerLength, riskPerLength, show } from "./format.js";
import { historyChart, historyRows } from "./history.js";
import { hasStations } from "./stations.js";
import { card, data } from "./page.js";
import { methods, pfOf, pfPerKm, segmentLength, segmentSpan } from "./segments.js";
import { isToday, state } from "./state.js";
import { hcasAt, soilAt } from "./stretches.js";
import { unrollButton } from "./unrolled.js";

const POSITION = hasStations ? "Station" : "km";
const SIDES = ["internal", "external"];

function spanRow(from, to) {
  return [hasStations ? "Stations" : "km", `${show.chainage(from)} to ${show.chainage(to)}`];
}

function segmentPlaceRows(method, i) {
  const length = segmentLength(method, i);
  const inspected = method.inspected_m[i];
  const partly = inspected < length - 0.5 ? `, ${show.length(inspected)} inspected` : "";
  return [
    spanRow(...segmentSpan(method, i)),
    ["Length", show.length(length) + partly],
    ["Soil", data.soilNames[method.soil[i]]],
    ["Set apart by", method.setApartBy[i]],
    ["Starts with", method.changesAtStart[i]],
    ["In an HCA", method.hca_m[i] > 0 && show.length(method.hca_m[i])],
  ];
}

function riskText(perKm) {
  const risk = perKm === 0 ? "0" : riskPerLength(perKm).toExponential(1);
  return `${risk} ${data.risk.unit} ${show.perLength}`;
}

function segmentResultRows(method, i) {
  const count = method.n_defects[i];
  const deepest = count ? `, deepest ${show.percent(method.max_depth_pct[i])}` : "";
  const pf = (column) => show.probability(pfOf(method, i, column));
  const perKm = pfPerKm(method, i, "pf");
  const aboveTarget = perKm > method.target_per_km[i];
  const pressure = method.max_pressure_mpa[i];
  const [from, to] = segmentSpan(method, i);
  const ownDigs = digs.filter((dig) => dig.chainage_m >= from && dig.chainage_m < to);
  const isShort = method.inspected_m[i] < 999;
  const remark = isShort
    ? `, scaled up from ${show.length(method.inspected_m[i])}`
    : ", above target";
  const crossingYear = method.crosses_year[i];
  const highYear = method.crosses_year_high?.[i];
  return [
    ["Defects", show.number(count) + deepest],
    ["Pf", `${pf("pf")} (${pf("pf_lower")} to ${pf("pf_upper")})`],
    [`Pf ${show.perLength}`, show.probability(pfPerLength(perKm)) + (aboveTarget ? remark : "")],
    ["Risk today", data.risk && riskText(method.risk_per_km[i])],
    ["Digs", ownDigs.length && `${ownDigs.length}; the first is dig ${ownDigs[0].dig_id}`],
    ["Meets target", isToday() && aboveTarget && pressure > 0 && `at ${show.pressure(pressure)}`],
    ["Crosses target", crossingYear > data.years[0] && `by ${crossingYear}, with no digs`],
    [
      "On high case",
      highYear > data.years[0] && highYear !== crossingYear && `crosses by ${highYear}`,
    ],
  ];
}

export function segmentCard(name, i, chainage) {
  const method = methods[name];
  const title = `${name}:${i + 1}`;
  const place = segmentPlaceRows(method, i);
  if (Number.isNaN(pfOf(method, i, "pf"))) {
    return card(title, [...place, ["Pf", "Unknown: not inspected"]]);
  }
  const year = data.years[state.year] + (state.afterDigs ? ", after digs" : "");
  const subtitle = isToday() ? `rank ${method.rank[i]}` : year;
  const rows = [...place, ...segmentResultRows(method, i)];
  return card(`${title} · ${subtitle}`, rows, ...unrollButton(chainage));
}

export function defectCard(i) {
  const chainage = defects.chainage_m[i];
  const side = SIDES[defects.side[i]];
  const cause = defects.milled[i] ? "manufacturing" : "corrosion";
  const pf = defects.repaired[i] ? "0: repaired" : show.probability(10 ** defects.log_pf[i]);
  const hcas = hcasAt(chainage).map((area) => `${area.name}: ${area.reason}`);
  const byArea = [
    ["", defects.burst_effective_mpa?.[i]],
    [" (vendor)", defects.vendor_effective_mpa?.[i]],
  ].filter(([, mpa]) => mpa >= 0);
  const joint = data.joints.find(({ from_m, to_m }) => from_m <= chainage && chainage < to_m);
  const rows = [
    [POSITION, `${show.chainage(chainage)}, clock ${show.clock(defects.clock_deg[i])}`],
    ["Kind", side ? `${side} ${cause}` : cause],
    ["Depth", `${show.percent(defects.depth_pct[i])} of ${show.size(defects.wall_mm[i])}`],
    ["Length × width", `${show.size(defects.length_mm[i])} × ${show.size(defects.width_mm[i])}`],
    ["Burst", `${show.pressure(defects.burst_mpa[i])}, ERF ${show.number(defects.erf[i], 2)}`],
    ["By effective area", byArea.map(([whose, mpa]) => show.pressure(mpa) + whose).join(", ")],
    ["Pf today", pf],
    ["Dig", defects.dig_id?.[i] > 0 && String(defects.dig_id[i])],
    ["Soil", soilAt(chainage)],
    ...factorsAt(chainage),
    ["HCA", hcas.join("; ")],
    ["Joint", joint && `rank ${joint.rank}`],
    ...historyRows(i),
  ];
  const title = `Defect ${i + 1} · row ${defects.source_row[i]}`;
  return card(title, rows, ...historyChart(i), ...unrollButton(chainage));
}

export function jointCard(joint) {
  const name = joint.joint_name ? `Joint ${joint.joint_name}` : "Joint";
  const [axis, span] = spanRow(joint.from_m, joint.to_m);
  const deepest = show.percent(joint.max_depth_pct);
  const ownDigs = digs.filter((dig) => dig.from_m < joint.to_m && dig.to_m > joint.from_m);
  return card(`${name} · rank ${joint.rank}`, [
    [axis, joint.has_welds ? span : `about ${span}`],
    ["Defects", `${show.number(joint.n_defects)}, deepest ${deepest}`],
    ["Pf today", show.probability(joint.pf)],
    ["Next run", `${show.number(joint.expected_deep, 2)} readings of 40% or more`],
    ["New by then", joint.expected_new !== null && show.number(joint.expected_new, 1)],
    ["Digs", ownDigs.map((dig) => dig.dig_id).join(", ")],
  ]);
}

export function digCard(dig) {
  return card(`Dig ${dig.dig_id} · ${dig.basis}`, [
    ["Due", dig.due],
    ["Hold at", dig.hold],
    spanRow(dig.from_m, dig.to_m),
    ["Defects", show.number(dig.n_defects)],
    ["Reason", dig.reason],
  ]);
}

export function featureCard(feature) {
  return card(feature.label || feature.kind, [[POSITION, show.chainage(feature.chainage_m)]]);
}
