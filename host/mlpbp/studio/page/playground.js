// The playground's state, and what its buttons do.
import { showStep } from "./blackboard.js";
import { drawLanes, lineUp, offerRacers, racers, showLane, stopLanes } from "./lanes.js";
import { drawCurve, drawNetwork } from "./network.js";
import { $, notify, percent, recall, remember } from "./page.js";
import { drawPlane, MARKS } from "./plane.js";
import { aim, points } from "./points.js";
import { on, send } from "./server.js";

const form = $("#settings").elements;
let turn = 0; // counts our requests, so that a late reply to an earlier one is ignored
let network = null; // as the server last pictured it
let outdated = false; // whether that was for other points or settings
let curve = [];
let racing = false;
let frame = 0;
let walk = null; // one point's steps, with the network before and after them
let at = 0; // the step that is shown
let followed = 0; // the neuron whose sum is shown

const canLearn = () => new Set(points.map(([, , kind]) => kind)).size > 1;

function ask(type, more = {}) {
  send(type, {
    turn: ++turn,
    points,
    hidden: Array(+form.layers.value).fill(+form.neurons.value),
    activation: form.activation.value,
    format: form.format.value,
    rate: +form.rate.value,
    epochs: +form.epochs.value,
    ...more,
  });
}

function follow(neuron) {
  followed = neuron;
  draw();
}

// A slow computer skips frames, rather than fall behind the race.
function draw() {
  $("#learn").disabled = $("#step").disabled = !canLearn();
  $("#stop").disabled = !racing;
  $("#back").disabled = !walk || at === 0;
  form.neurons.disabled = form.activation.disabled = form.layers.value === "0";
  cancelAnimationFrame(frame);
  if (racing) frame = requestAnimationFrame(paint);
  else paint();
}

function paint() {
  if ($("#playground-view").hidden) return;
  const step = walk?.steps[at];
  const neuron = step && Math.min(followed, step.sums.length - 1);
  $("#blackboard").hidden = !step;
  $("#lanes").hidden = $("#curve").hidden = !!step;
  if (step) {
    const isOutput = step.layer === network.weights.length;
    showStep(walk.steps, step, neuron, isOutput ? network.classes.map((c) => MARKS[c]) : null);
  }
  drawPlane($("#plane"), points, network?.regions, aim ?? walk?.point);
  if (network) drawNetwork(network, step, neuron, follow);
  else $("#network").replaceChildren();
  if (!step) {
    drawCurve(curve, +form.epochs.value);
    drawLanes(points);
  }

  const epoch = curve.length && !step ? `epoch ${curve.at(-1)[0]} · ` : "";
  $("#progress").textContent = network ? `${epoch}${percent(network.accuracy)} right` : "";
  if (!canLearn()) $("#progress").textContent = "draw two classes or more";
}

function stop() {
  if (!racing) return;
  stopLanes();
  send("stop");
  racing = false;
  turn++;
}

function clear(status) {
  stop();
  notify("");
  [curve, walk] = [[], null];
  lineUp(status);
}

function reset() {
  clear("Ready");
  turn++;
  outdated = true;
  if (canLearn()) ask("look");
  else network = null;
  draw();
}

// Each layer gets its new weights in the step that works them out.
function goTo(index) {
  at = index;
  const updated = walk.steps.slice(0, at + 1).filter((step) => step.updates);
  const weights = walk.before.weights.map((old, k) =>
    updated.some((step) => step.weights === k + 1) ? walk.after.weights[k] : old,
  );
  network = { ...(at === walk.steps.length - 1 ? walk.after : walk.before), weights };
  draw();
}

$("#learn").onclick = () => {
  clear("Starting…");
  racing = true;
  ask("race", { targets: racers() });
  draw();
};
$("#stop").onclick = () => {
  stop();
  draw();
};
$("#step").onclick = () => {
  stop();
  if (walk && at < walk.steps.length - 1) goTo(at + 1);
  else ask("step", { weights: outdated ? null : network.weights });
};
$("#back").onclick = () => goTo(at - 1);
$("#reset").onclick = reset;
$("#neuron select").onchange = ({ target }) => follow(+target.value);
$("#settings").onchange = ({ target }) => {
  const chosen = [...document.querySelectorAll("#settings select")];
  remember("settings", Object.fromEntries(chosen.map(({ name, value }) => [name, value])));
  remember("racers", racers());
  if (target.name !== "pen") reset();
};

function onReply(type, handler) {
  on(type, (message) => message.turn === turn && handler(message));
}

onReply("look", (picture) => {
  [network, outdated] = [picture, false];
  draw();
});
onReply("steps", (steps) => {
  [walk, outdated] = [steps, false];
  goTo(0);
});
onReply("lane", (news) => {
  showLane(news, +form.epochs.value);
  if (news.lane !== "cpython") return draw();
  if (news.regions) {
    [network, outdated] = [news, false];
    curve.push([news.epoch, news.mse]);
  }
  if (news.curve) curve = news.curve.map((mse, i) => [i + 1, mse]);
  if (news.error) [network, outdated] = [null, true];
  draw();
});
onReply("finished", () => {
  racing = false;
  draw();
});
on("error", ({ about }) => {
  if (!["look", "step", "race", "everything"].includes(about)) return;
  stop();
  if (outdated) network = null;
  draw();
});
on("ports", ({ ports }) => offerRacers(ports));
on("open", reset);
addEventListener("points", reset);
addEventListener("aim", draw);
addEventListener("resize", draw);

for (const [name, value] of Object.entries(recall("settings") ?? {})) form[name].value = value;
offerRacers([]);
