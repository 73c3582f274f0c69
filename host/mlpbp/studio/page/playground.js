// The playground's state, and what its buttons do.
import { lineUp, offerRacers, racers, showLane, stopLanes } from "./lanes.js";
import { drawCurve, drawNetwork, showStage } from "./network.js";
import { $, COLORS, make, notify, percent } from "./page.js";
import { drawOn, drawPlane, MARKS, SHAPES } from "./plane.js";
import { on, send } from "./server.js";

const form = $("#settings").elements;
let points = JSON.parse(sessionStorage.points ?? "null") ?? SHAPES.Circle();
let network = null; // as the server last pictured it
let curve = [];
let step = null; // the stages of one sample, and the one that is shown
let aim = null; // of the arrow keys
let [races, steps, racing] = [0, 0, false];

function settings() {
  const hidden = form.hidden.value.split(/[\s,]+/).filter((units) => units && units !== "0");
  const { activation, rate, epochs, format } = Object.fromEntries(new FormData($("#settings")));
  return {
    points,
    hidden: hidden.map((units) => +units || 0),
    activation,
    format,
    rate: +rate,
    epochs: +epochs,
  };
}

function draw() {
  if ($("#playground-view").hidden) return;
  drawPlane($("#plane"), points, network?.regions, aim ?? step?.stages[0].y);
  if (network) drawNetwork(network, step?.stages.slice(0, step.at + 1));
  else $("#network").replaceChildren();
  showStage(step?.stages, step?.at);
  drawCurve(curve, +form.epochs.value);
  const epoch = curve.length ? `epoch ${curve.at(-1)[0]} · ` : "";
  $("#progress").textContent = network
    ? `${epoch}${percent(network.accuracy)} right`
    : "draw two classes or more";
  $("#learn").textContent = racing ? "Stop" : "Learn";
}

function stop() {
  if (racing) stopLanes();
  send("stop");
  racing = false;
  races++;
}

function reset() {
  stop();
  notify("");
  [curve, step, sessionStorage.points] = [[], null, JSON.stringify(points)];
  if (new Set(points.map(([, , kind]) => kind)).size > 1) send("look", settings());
  else network = null;
  lineUp("Ready", points);
  draw();
}

$("#settings").onsubmit = (event) => {
  event.preventDefault();
  if (racing) {
    stop();
  } else {
    notify("");
    [curve, step, racing] = [[], null, true];
    lineUp("Starting…", points);
    send("race", { ...settings(), targets: racers(), race: ++races });
  }
  draw();
};

$("#step").onclick = () => {
  stop();
  if (step && step.at < step.stages.length - 1) {
    if (++step.at === step.stages.length - 1) network = step.after;
    draw();
  } else {
    send("step", { ...settings(), weights: network?.weights, count: ++steps });
  }
};

$("#reset").onclick = reset;
$("#settings").onchange = ({ target }) => target.name !== "pen" && reset();
for (const button of $("#shapes").children) {
  button.onclick = () => {
    points = SHAPES[button.textContent]();
    reset();
  };
}

MARKS.forEach((mark, value) => {
  const choice = make("input", {
    type: "radio",
    name: "pen",
    value,
    checked: !value,
    ariaLabel: `Class ${value + 1}`,
  });
  const label = make("label", {}, choice, ` ${mark}`);
  label.style.color = COLORS[value];
  $("#pens").append(label);
});

drawOn(
  $("#plane"),
  (x, y) => {
    points.push([x, y, +form.pen.value]);
    reset();
  },
  (point) => {
    aim = point;
    draw();
  },
);

on("look", (picture) => {
  network = picture;
  draw();
});
on("step", (stages) => {
  step = { ...stages, at: 0 };
  draw();
});
on("lane", (news) => {
  if (news.race !== races) return;
  showLane(news, points, +form.epochs.value);
  if (news.lane !== "cpython") return;
  if (news.regions) curve.push([(network = news).epoch, news.mse]);
  if (news.curve) curve = news.curve.map((mse, i) => [i + 1, mse]);
  draw();
});
on("finished", ({ race }) => {
  racing &&= race !== races;
  draw();
});
on("error", () => {
  stop();
  draw();
});
on("ports", ({ ports }) => offerRacers(ports));
on("open", reset);
offerRacers([]);
addEventListener("resize", draw);
