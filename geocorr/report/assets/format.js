// Numbers as people read them.

const FOOT = 0.3048;
const BLANK = "–";

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

const show = {
  axis: data.us ? "station" : "km",
  number(value, digits = 0) {
    if (Number.isNaN(value)) return BLANK;
    return value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  },
  probability(value) {
    if (Number.isNaN(value)) return BLANK;
    if (value === 0) return "0";
    if (value < 1e-15) return "<1e-15";
    if (value > 0.99) return ">0.99";
    return value >= 0.01 ? value.toPrecision(2) : value.toExponential(1);
  },
  shown(value) {
    if (!byRisk() || !(value >= 0.01)) return show.probability(value);
    return value >= 9.95 ? show.number(value) : value.toPrecision(2);
  },
  chainage(metres) {
    if (!data.us) return (metres / 1000).toFixed(3);
    const feet = Math.round(Math.abs(metres) / FOOT);
    return `${metres < -0.15 ? "-" : ""}${Math.floor(feet / 100)}+${String(feet % 100).padStart(2, "0")}`;
  },
  post: (metres) => (data.us ? show.chainage(metres) : String(+(metres / 1000).toFixed(4))),
  length(metres) {
    const [short, long] = data.us ? [metres / FOOT, metres / FOOT / 5280] : [metres, metres / 1000];
    if (long >= 1) return `${show.number(long, 2)} ${data.us ? "mi" : "km"}`;
    return `${show.number(short, metres > 0 && metres < 10 ? 1 : 0)} ${data.us ? "ft" : "m"}`;
  },
  size(mm) {
    if (Number.isNaN(mm)) return BLANK;
    return data.us ? `${+(mm / 25.4).toPrecision(3)} in` : `${+mm.toPrecision(4)} mm`;
  },
  pressure(mpa) {
    if (Number.isNaN(mpa)) return BLANK;
    return data.us ? `${show.number(mpa / 0.006894757)} psi` : `${mpa.toFixed(2)} MPa`;
  },
  percent: (value) => (Number.isNaN(value) ? BLANK : `${+value.toFixed(1)}%`),
  clock(degrees) {
    if (Number.isNaN(degrees)) return BLANK;
    const minutes = Math.round(degrees * 2) % 720;
    return `${Math.floor(minutes / 60) || 12}:${String(minutes % 60).padStart(2, "0")}`;
  },
};

/** Read "12.5", "850 m" or "123+45" as metres. A bare number is in km, or in feet for US units. */
function parseChainage(text) {
  const plain = text.trim().toLowerCase().replace(/^(km|kp|sta\w*)\s*/, "");
  const station = plain.match(/^(\d+)\+(\d{2,3})(\.\d+)?$/);
  if (station) return +(station[1] + station[2] + (station[3] ?? "")) * (station[2].length === 2 ? FOOT : 1);
  const parts = plain.replace(",", data.us ? "" : ".").match(/^(-?\d*\.?\d+)\s*(km|m|ft|mi)?$/);
  const units = { km: 1000, m: 1, ft: FOOT, mi: 5280 * FOOT };
  return parts ? parts[1] * units[parts[2] ?? (data.us ? "ft" : "km")] : NaN;
}

/** Return round chainages between two others, at least `apart` metres from each other. */
function roundChainages(from, to, apart) {
  const unit = data.us ? FOOT : 1;
  const decade = 10 ** Math.floor(Math.log10(Math.max(apart / unit, 1)));
  const step = [1, 2, 5, 10].find((factor) => factor * decade * unit >= apart) * decade * unit;
  const found = [];
  for (let n = Math.ceil(from / step); n * step <= to; n++) found.push(n * step);
  return found;
}

/** Size a canvas for the screen's pixels, clear it, and return its context. */
function cleared(canvas, width, height) {
  const ratio = window.devicePixelRatio || 1;
  Object.assign(canvas, { width: width * ratio, height: height * ratio });
  canvas.style.height = `${height}px`;
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  context.font = `11px ${getComputedStyle(document.body).fontFamily}`;
  context.textBaseline = "middle";
  return context;
}
