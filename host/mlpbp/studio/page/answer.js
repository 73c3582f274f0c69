// The model's latest answer, which fades once it is stale.
import { $, make, percent, short } from "./page.js";
import { on } from "./server.js";

const STALE = 2500; // milliseconds
const HOLD = 1200; // for which a movement's answer is not replaced by what lasts
const REMEMBERED = 4; // earlier answers

let model = { movements: [] };
let earlier = [];
let heldUntil = 0;
let fading = 0;

function show(text, detail, className, ...more) {
  const before = earlier.length > 1 ? `before: ${earlier.slice(1).join(", ")}` : "";
  const lines = [make("small", {}, detail), ...more, make("small", { id: "earlier" }, before)];
  $("#answer").replaceChildren(make("span", {}, text), ...lines);
  $("#answer").className = className;
  clearTimeout(fading);
  fading = setTimeout(() => $("#answer").classList.add("faded"), STALE);
}

function showStrangeness(text, { class: name, strangeness }) {
  const meter = make("meter", {
    max: 2,
    high: 1,
    optimum: 0,
    value: strangeness,
    ariaLabel: "Strangeness",
  });
  show(text, `strangeness ${short(strangeness)}; over 1 is not normal`, name ? "" : "alarm", meter);
}

on("result", (result) => {
  if (result.run !== model.run) {
    earlier = [];
    show("Try it", "Make a movement or a sound", "faded");
  }
  model = result;
});
on("listening", ({ fits }) => {
  if (fits) show("Try it", "It is listening", "faded");
  else show("Not listening", "The model learned from another sensor", "faded");
});
on("answer", (answer) => {
  const isMovement = model.movements.includes(answer.class);
  if (!isMovement && performance.now() < heldUntil) return;
  if (isMovement) heldUntil = performance.now() + HOLD;
  const text = answer.class ?? (model.task === "anomaly" ? "Not normal" : "None of these");
  if (isMovement || text !== earlier[0] || $("#answer").matches(".faded")) {
    earlier = [text, ...earlier.slice(0, REMEMBERED)];
    $("#answer").animate({ opacity: [0.4, 1] }, 250);
  }
  if (model.task === "anomaly") showStrangeness(text, answer);
  else show(text, answer.class ? `${percent(answer.score)} sure` : "unlike the takes", "");
});
