// A card for each target in the race.
import { $, duration, make, percent, recall, short } from "./page.js";
import { drawPlane } from "./plane.js";

const NAMES = { cpython: "This computer", avr: "Virtual Mega", pico: "Virtual Pico" };
const lanes = new Map();

export const racers = () =>
  [...document.querySelectorAll("#racers :checked")].map((box) => box.value);

// The virtual boards, and the real ones among these ports.
export function offerRacers(ports) {
  const real = ports
    .filter(({ targets }) => targets.length)
    .map(({ port, targets }) => `${targets[0]}@${port}`);
  const offered = [...document.querySelectorAll("#racers input")].map((box) => box.value);
  for (const value of ["avr", "pico", ...real].filter((target) => !offered.includes(target))) {
    const checked = recall("racers")?.includes(value) ?? value in NAMES;
    const box = make("input", { type: "checkbox", value, checked });
    $("#racers").append(make("label", {}, box, ` ${NAMES[value] ?? value}`));
  }
}

export function lineUp(status) {
  lanes.clear();
  for (const target of ["cpython", ...racers()]) {
    lanes.set(target, { status, canvas: make("canvas"), text: make("div") });
    showLane({ lane: target });
  }
  const cards = [...lanes.values()].map(({ canvas, text }) =>
    make("article", { className: "card lane" }, canvas, text),
  );
  $("#lanes").replaceChildren(...cards);
}

export function drawLanes(points) {
  for (const { canvas, regions } of lanes.values()) drawPlane(canvas, points, regions);
}

export function stopLanes() {
  for (const lane of lanes.keys()) showLane({ lane, status: "Stopped" });
}

function statusOf(lane) {
  const say = (className, text) => make("p", { className }, text);
  if (lane.error) return say("bad", lane.error);
  if (!lane.verdict) {
    if (!lane.epoch || lane.status === "Stopped") return say("hint", lane.status);
    return make("progress", { value: lane.epoch, max: lane.epochs });
  }
  if (lane.lane === "cpython") return say("good", "The reference");
  if (lane.apart)
    return say("caution", `Rounding has led the weights apart, by ${short(lane.difference)}`);
  if (lane.agrees) return say("good", `✓ Same weights, ${lane.verdict}`);
  return say("bad", `✗ Other weights, by ${short(lane.difference)}`);
}

export function showLane(news, epochs) {
  const lane = Object.assign(lanes.get(news.lane), news, epochs && { epochs });
  const lines = [make("h3", {}, NAMES[news.lane] ?? news.lane)];
  if (lane.epoch && !lane.error) {
    const clock = lane.hostTimed ? " here" : " on the chip";
    const memory = lane.bytes ? ` · ${lane.bytes.toLocaleString("en")} bytes` : "";
    lines.push(
      make("p", {}, make("strong", {}, duration(lane.us)), make("small", {}, clock)),
      make("p", {}, `${percent(lane.accuracy)} right${memory}`),
    );
  }
  lane.text.replaceChildren(...lines, statusOf(lane));
}
