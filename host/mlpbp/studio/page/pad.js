// A sensor that everyone has. It reads how far the pointer is from where it was pressed, or 0.
import { $, line, paper } from "./page.js";

const PACE = 20; // milliseconds from row to row, as sensor.py expects
const STILL_ROWS = 4; // in a row, after which a stroke waits for the pointer to go on
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const pad = $("#pad");
const held = new Set();
let trail = [];
let pressed = false;
let stillRows = 0;
let [due, before] = [performance.now(), [0, 0]];

pad.onpointerdown = (event) => {
  pad.setPointerCapture(event.pointerId);
  [trail, pressed] = [[[event.offsetX, event.offsetY]], true];
};
pad.onpointermove = (event) => pressed && trail.push([event.offsetX, event.offsetY]);
pad.onpointerup = pad.onpointercancel = () => (pressed = false);
pad.onkeydown = (event) => {
  if (!(event.key in ARROWS)) return;
  event.preventDefault();
  if (performance.now() > releasedAt + 200 && !held.size)
    trail = [[pad.clientWidth / 2, pad.clientHeight / 2]];
  held.add(event.key);
};
let releasedAt = -Infinity; // a short gap between two arrows does not end a movement
pad.onkeyup = ({ key }) => held.delete(key) && (releasedAt = performance.now());
pad.onblur = () => held.clear();

// The rows that are due by now, in thousandths of the pad's width. A late timer loses none.
export function padRows() {
  const now = performance.now();
  due = Math.max(due, now - 500);
  const count = Math.floor((now - due) / PACE);
  if (!count) return [];
  due += count * PACE;
  for (const key of held)
    trail.push(trail.at(-1).map((v, i) => v + (count * ARROWS[key][i] * pad.clientWidth) / 60));
  trail.splice(1, trail.length - 2000);
  const active = pressed || held.size || now < releasedAt + 200;
  const reading = [1, -1].map((sign, i) =>
    active ? (sign * 1000 * (trail.at(-1)[i] - trail[0][i])) / pad.clientWidth : 0,
  );
  // Or a pause would end the movement, and letting go would be a second one.
  const isStill = reading.some((v) => v !== 0) && reading.every((v, i) => v === before[i]);
  stillRows = isStill ? stillRows + count : 0;
  if (stillRows > STILL_ROWS) return [];
  const row = (_, n) =>
    reading.map((v, i) => Math.round(before[i] + ((v - before[i]) * (n + 1)) / count));
  const rows = Array.from({ length: count }, row);
  before = reading;
  return rows;
}

let drawn = ""; // what the pad shows. Drawing it 60 times a second would tire an old laptop.

export function drawPad() {
  const state = `${[trail.at(-1), pressed, held.size, pad.clientWidth, pad.clientHeight]}`;
  if (state === drawn) return;
  drawn = state;
  const { pen, width, height, rem } = paper(pad);
  line(pen, trail, pressed || held.size ? "#ffd75e" : "#7f93bd", rem / 2.5);
  Object.assign(pen, {
    fillStyle: "#c5d0e8",
    textAlign: "center",
    font: `${1.05 * rem}px system-ui`,
  });
  pen.fillText(
    "Press and draw, or use the arrow keys",
    width / 2,
    trail.length ? height - rem : height / 2,
    width - rem,
  );
}
