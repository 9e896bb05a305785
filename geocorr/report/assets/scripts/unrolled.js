// The panel that shows a joint or a dig unrolled. It lies over the strip chart until it is closed.

import { clamp } from "./arrays.js";
import { show } from "./format.js";
import { byId, data, element } from "./page.js";
import { earlierRuns, hasJoints, jointAt, joints } from "./pipe.js";
import { UnrolledPicture, earlierColour } from "./unrolled_picture.js";

// In metres.
const BEYOND_WELDS = 0.3;
const DIG_REACH = 25; // of a longer dig, the joints this near its worst defect are shown
const SHORTEST_SPAN = 0.4;

const panel = byId("unrolled");
const holder = byId("unrolled_picture");
let view = null;
let picture = null;

export const isUnrolled = () => view !== null;

function jointName(joint) {
  const name = joints.names[joint];
  return name ? `joint ${name}` : "the joint";
}

function open(first, last, dig) {
  const [from, to] = [joints.from_m[first], joints.to_m[last]];
  const whole = [
    Math.min(from, dig?.chainage_m ?? from) - BEYOND_WELDS,
    Math.max(to, dig?.chainage_m ?? to) + BEYOND_WELDS,
  ];
  view = { first, last, whole, span: whole, origin: from };
  const more = last > first ? ` and ${last - first} more` : "";
  const title = `${dig ? `Dig ${dig.dig_id}` : "Unrolled"}: ${jointName(first)}${more}`;
  const start = joints.has_welds[first] ? "the weld" : "its assumed start";
  byId("unrolled_title").textContent = title;
  byId("unrolled_origin").textContent = `from ${start} at ${show.axis} ${show.chainage(from)}`;
  panel.hidden = false;
  draw();
}

function draw() {
  if (!view) return;
  picture = new UnrolledPicture(view, holder.clientWidth, holder.clientHeight);
  holder.replaceChildren(picture.draw());
}

export function unrollJointAt(chainage) {
  if (hasJoints) open(jointAt(chainage), jointAt(chainage));
}

export function unrollDig(dig) {
  if (!hasJoints) return;
  const first = jointAt(Math.max(dig.from_m, dig.chainage_m - DIG_REACH));
  open(first, jointAt(Math.min(dig.to_m, dig.chainage_m + DIG_REACH)), dig);
}

/** Return a button for a card that unrolls the joint at a chainage, if there is one. */
export function unrollButton(chainage) {
  if (!hasJoints) return [];
  const joint = jointAt(chainage);
  if (chainage < joints.from_m[joint] - 0.01 || chainage > joints.to_m[joint] + 0.01) return [];
  const properties = { className: "unroll", onclick: () => unrollJointAt(chainage) };
  return [element("button", properties, "Unroll this joint")];
}

function close() {
  view = null;
  panel.hidden = true;
}

function step(direction) {
  const joint = direction > 0 ? view.last + 1 : view.first - 1;
  if (joint >= 0 && joint < joints.from_m.length) open(joint, joint);
}

function zoom(event) {
  event.preventDefault();
  const [from, to] = view.span;
  const [first, last] = view.whole;
  const anchor = picture.chainageAt(event.clientX - holder.getBoundingClientRect().left);
  const length = clamp(
    (to - from) * (event.deltaY > 0 ? 1.5 : 1 / 1.5),
    SHORTEST_SPAN,
    last - first,
  );
  const start = clamp(anchor - ((anchor - from) * length) / (to - from), first, last - length);
  view.span = [start, start + length];
  draw();
}

function fillKey() {
  const entry = (style, text) => {
    const swatch = element("i");
    Object.assign(swatch.style, style);
    return element("span", { className: "key" }, swatch, text);
  };
  const { breaks, colours } = data.pipe.depths;
  const depthText = (n) => (n ? `${breaks[n - 1]}%+` : `under ${breaks[0]}%`);
  const outline = (n) => ({ border: `1px solid ${earlierColour(n)}` });
  byId("unrolled_key").prepend(
    ...colours.map((background, n) => entry({ background }, depthText(n))),
    ...earlierRuns.map((run, n) => entry(outline(n), run.date)),
  );
}

/** Make the panel's controls work. `onDefect` gets the index of a defect that is clicked. */
export function connectUnrolled(onDefect) {
  if (!hasJoints) return;
  fillKey();
  byId("unrolled_close").onclick = close;
  byId("unrolled_before").onclick = () => step(-1);
  byId("unrolled_after").onclick = () => step(1);
  holder.onwheel = zoom;
  holder.onclick = ({ target }) => {
    if (target.dataset.defect) onDefect(Number(target.dataset.defect));
  };
  addEventListener("keydown", (event) => event.key === "Escape" && close());
  new ResizeObserver(draw).observe(holder);
}
