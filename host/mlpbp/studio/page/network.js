// Drawings of the network, of its MSE, and of one module at work.
import { $, COLORS, line, make, paper, shape, short } from "./page.js";
import { MARKS } from "./plane.js";

const [WIDTH, HEIGHT] = [560, 300];
const list = (values) => `[${values.map(short).join(", ")}]`;

// `stages` are those of a step so far. The last one's part of the network lights up.
export function drawNetwork({ weights, classes }, stages = []) {
  const widths = [2, ...weights.map((rows) => rows.length)];
  const stage = stages.at(-1);
  const layerOf = ({ name, layer }) => (name === "EM" ? weights.length : layer);
  const radius = Math.min(19, HEIGHT / Math.max(...widths) / 2 - 1);
  const place = (k, i) => [
    50 + (k * (WIDTH - 100)) / weights.length,
    ((i + 0.5) * HEIGHT) / widths[k],
  ];
  const links = weights.flatMap((rows, k) =>
    rows.flatMap(([, ...row], i) =>
      row.map((weight, j) =>
        shape("path", {
          d: `M${place(k, j)}L${place(k + 1, i)}`,
          stroke: weight < 0 ? "#b87a00" : "#16213a",
          "stroke-width": Math.min(0.4 + 1.3 * Math.abs(weight), 6),
          "stroke-dasharray": weight < 0 ? "6 4" : "",
          opacity: stage && stage.layer !== k + 1 ? 0.12 : 0.75,
        }),
      ),
    ),
  );
  const neurons = widths.flatMap((width, k) => {
    const known = stages.findLast((each) => layerOf(each) === k);
    const fill = stage && layerOf(stage) === k ? "#ffd75e" : "white";
    return Array.from({ length: width }, (_, i) => {
      const [x, y] = place(k, i);
      const value = radius > 12 && known ? ((known.e ?? known.y)[i]?.toFixed(2) ?? "∞") : "";
      const output = k === weights.length;
      const label = k ? (output ? MARKS[classes[i]] : "") : "xy"[i];
      const side = { x: x + (k ? 34 : -32), y, fill: output ? COLORS[classes[i]] : "#16213a" };
      const name = shape("text", side, label);
      name.style.fontSize = "20px";
      const circle = shape("circle", {
        cx: x,
        cy: y,
        r: radius,
        fill,
        stroke: "#16213a",
        "stroke-width": 2,
      });
      return shape("g", {}, circle, shape("text", { x, y }, value), name);
    });
  });
  $("#network").replaceChildren(...links, ...neurons);
}

export function showStage(stages, at) {
  $("#modules").hidden = $("#stage").hidden = !stages;
  $("#curve").hidden = !!stages;
  if (!stages) return;
  const items = stages.map(({ name }, i) =>
    make("li", { ariaCurrent: i === at ? "step" : null }, name),
  );
  $("#modules").replaceChildren(...items);
  const { name, layer: k, equation, order, y, d, e, dw } = stages[at];
  const words = {
    IRPM: () =>
      `The order begins ${order.join(", ")}. The ringed point is first: Y(0) = ${list(y)}.`,
    FFM: () => `Layer ${k} weighs its inputs: Y(${k}) = ${list(y)}.`,
    EM: () => `The right answer is D = ${list(d)}, so the error is E = ${list(e)}.`,
    BPM: () =>
      `Layer ${k}'s error is E(${k}) = ${list(e)}. Its first neuron's weights move by ${list(dw[0])}.`,
  };
  const equations = equation.replace(/\n +/g, "\n");
  $("#stage").replaceChildren(
    make("pre", {}, equations),
    make("p", {}, words[name.split("-")[0]]()),
  );
}

// `curve` holds [epoch, MSE] pairs.
export function drawCurve(curve, epochs) {
  const { pen, width, height, rem } = paper($("#curve"));
  const [left, top, bottom] = [3.2 * rem, 2 * rem, height - 1.3 * rem];
  const most = Math.max(...curve.map(([, mse]) => mse), 1e-9);
  line(
    pen,
    [
      [left, top],
      [left, bottom],
      [width, bottom],
    ],
    "#aab2c5",
    1,
  );
  const place = ([epoch, mse]) => [
    left + ((width - left) * epoch) / epochs,
    bottom - ((bottom - top) * mse) / most,
  ];
  line(pen, curve.map(place), "#0b63ce", 3);
  Object.assign(pen, { fillStyle: "#525d75", textAlign: "right" });
  pen.fillText("0", left - 6, bottom);
  if (curve.length) pen.fillText(short(most), left - 6, top + rem / 2);
  pen.fillText(`epoch ${epochs}`, width, height - 3);
  Object.assign(pen, {
    fillStyle: "#16213a",
    textAlign: "left",
    font: `700 ${1.15 * rem}px system-ui`,
  });
  pen.fillText(`Its error, MSE${curve.length ? `: ${short(curve.at(-1)[1])}` : ""}`, 0, 1.1 * rem);
}
