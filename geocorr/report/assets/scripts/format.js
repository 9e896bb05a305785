// Numbers as people read and type them. display.py does the same for the report.

import { data } from "./page.js";
import { byRisk } from "./state.js";
import { chainageOf, hasStations, roundStations, stationText, stationUnit } from "./stations.js";

const FOOT = 0.3048;
const FEET_PER_MILE = 5280;
const MM_PER_INCH = 25.4;
const MPA_PER_PSI = 0.006894757;
const METRES_PER_UNIT = { km: 1000, m: 1, ft: FOOT, mi: FEET_PER_MILE * FOOT };
const BLANK = "–";

const KM_PER_MILE = METRES_PER_UNIT.mi / METRES_PER_UNIT.km;

/** Scale a Pf per km to the length that is shown. Hazards add up, and probabilities do not. */
export function pfPerLength(perKm) {
  return data.us ? -Math.expm1(Math.log1p(-perKm) * KM_PER_MILE) : perKm;
}

export const riskPerLength = (perKm) => (data.us ? perKm * KM_PER_MILE : perKm);

const valuePerLength = (perKm) => (byRisk() ? riskPerLength(perKm) : pfPerLength(perKm));

const twoDigits = (value) => String(value).padStart(2, "0");

export const show = {
  axis: hasStations ? "station" : "km",
  longUnit: data.us ? "mi" : "km",
  perLength: data.us ? "per mile" : "per km",

  number(value, digits = 0) {
    if (Number.isNaN(value)) return BLANK;
    const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
    return value.toLocaleString("en-US", options);
  },

  probability(value) {
    if (Number.isNaN(value)) return BLANK;
    if (value === 0) return "0";
    if (value < 1e-15) return "<1e-15";
    if (value > 0.99) return ">0.99";
    return value >= 0.01 ? value.toPrecision(2) : value.toExponential(1);
  },

  /** Show a segment's Pf or risk, whichever the reader has chosen, for `perLength`. */
  segmentValue(perKm) {
    const value = valuePerLength(perKm);
    if (byRisk() && value >= 9.95) return show.number(value);
    if (byRisk() && value >= 0.01) return value.toPrecision(2);
    return show.probability(value);
  },

  /** Show a limit of the colour scale. It is the same limit in either unit, so round only per km. */
  limit(perKm, scaled = valuePerLength) {
    const text = data.us ? scaled(perKm).toExponential(1) : perKm.toExponential();
    return text.replace("+", "");
  },

  chainage(metres) {
    return hasStations ? stationText(metres) : (metres / 1000).toFixed(3);
  },

  /** Show a round chainage, with no trailing zeros. */
  post(metres) {
    if (hasStations) return show.chainage(metres);
    const kilometres = Number((metres / 1000).toFixed(4));
    return String(kilometres);
  },

  length(metres) {
    const long = data.us ? metres / FOOT / FEET_PER_MILE : metres / 1000;
    if (long >= 1) return `${show.number(long, 2)} ${show.longUnit}`;
    const digits = metres > 0 && metres < 10 ? 1 : 0;
    if (data.us) return `${show.number(metres / FOOT, digits)} ft`;
    return `${show.number(metres, digits)} m`;
  },

  size(mm) {
    if (Number.isNaN(mm)) return BLANK;
    if (data.us) return `${Number((mm / MM_PER_INCH).toPrecision(3))} in`;
    return `${Number(mm.toPrecision(4))} mm`;
  },

  pressure(mpa) {
    if (Number.isNaN(mpa)) return BLANK;
    return data.us ? `${show.number(mpa / MPA_PER_PSI)} psi` : `${mpa.toFixed(2)} MPa`;
  },

  percent(value) {
    return Number.isNaN(value) ? BLANK : `${Number(value.toFixed(1))}%`;
  },

  clock(degrees) {
    if (Number.isNaN(degrees)) return BLANK;
    const minutes = Math.round(degrees * 2) % 720;
    const hour = Math.floor(minutes / 60) || 12;
    return `${hour}:${twoDigits(minutes % 60)}`;
  },
};

/** Return the chainage of "12.5", "850 m" or "123+45 AH". A bare number is in the page's unit. */
export function parseChainage(typed) {
  const lowered = typed.trim().toLowerCase();
  const [, text, mark] = lowered.match(/^(?:km|kp|sta[a-z]*)?\s*(.*?)\s*(bk|ah|\(\d+\))?$/);
  return chainageOf(parseStation(text), mark);
}

function parseStation(text) {
  const isInFeet = stationUnit !== 1;
  const foot = isInFeet ? stationUnit : FOOT;
  const station = text.match(/^(-?\d+)\+(\d{2,3})(\.\d+)?$/);
  if (station) {
    const [, beforePlus, afterPlus, fraction = ""] = station;
    return Number(beforePlus + afterPlus + fraction) * (afterPlus.length === 2 ? foot : 1);
  }

  const withPoint = text.replace(",", isInFeet ? "" : ".");
  const quantity = withPoint.match(/^(-?\d*\.?\d+)\s*(km|m|ft|mi)?$/);
  if (!quantity) return NaN;
  const [, amount, unit] = quantity;
  const usualUnit = hasStations ? stationUnit : METRES_PER_UNIT.km;
  return Number(amount) * (unit ? METRES_PER_UNIT[unit] : usualUnit);
}

/** Return the round positions between two chainages, at least `apart` metres from each other. */
export function roundChainages(from, to, apart) {
  const decade = 10 ** Math.floor(Math.log10(Math.max(apart / stationUnit, 1)));
  const steps = [1, 2, 5, 10].map((factor) => factor * decade * stationUnit);
  const step = steps.find((length) => length >= apart);
  return roundStations(from, to, step);
}
