// A card for each target in the race.
import { $, duration, make, percent } from "./page.js";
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
    const box = make("input", { type: "checkbox", value, checked: value in NAMES });
    $("#racers").append(make("label", {}, box, ` ${NAMES[value] ?? value}`));
  }
}

export function lineUp(status, points) {
  lanes.clear();
  for (const target of ["cpython", ...racers()]) {
    lanes.set(target, { status, canvas: make("canvas"), text: make("div") });
    showLane({ lane: target });
  }
  const cards = [...lanes.values()].map(({ canvas, text }) =>
    make("article", { className: "card lane" }, canvas, text),
  );
  $("#lanes").replaceChildren(...cards);
  for (const { canvas } of lanes.values()) drawPlane(canvas, points);
}

export function stopLanes() {
  for (const lane of lanes.keys()) showLane({ lane, status: "Stopped" });
}

export function showLane(news, points, epochs) {
  const lane = Object.assign(lanes.get(news.lane), news, epochs && { epochs });
  if (news.regions) drawPlane(lane.canvas, points, news.regions);
  let status = make("p", { className: "hint" }, lane.status);
  if (lane.error) status = make("p", { className: "bad" }, lane.error);
  else if (lane.verdict && news.lane === "cpython")
    status = make("p", { className: "good" }, "The reference");
  else if (lane.verdict)
    status = make(
      "p",
      { className: lane.agrees ? "good" : "bad" },
      `${lane.agrees ? "✓ Same" : "✗ Other"} weights, ${lane.verdict}`,
    );
  else if (lane.epoch && lane.status !== "Stopped")
    status = make("progress", { value: lane.epoch, max: lane.epochs });
  const clock = lane.hostTimed ? " on this computer" : " on the chip";
  const memory = lane.bytes ? ` · ${lane.bytes.toLocaleString("en")} bytes` : "";
  lane.text.replaceChildren(
    make("h3", {}, NAMES[news.lane] ?? news.lane),
    lane.epoch
      ? make("p", {}, make("strong", {}, duration(lane.us)), make("small", {}, clock))
      : "",
    lane.epoch ? make("p", {}, `${percent(lane.accuracy)} right${memory}`) : "",
    status,
  );
}
