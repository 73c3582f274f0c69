// Drawings of the network and of its MSE.
import { $, COLORS, line, paper, shape, short, textSize } from "./page.js";
import { MARKS } from "./plane.js";

const [INK, LIGHT] = ["#16213a", "#ffd75e"];

// During a `step`, its part of the network stands out, and most of all the `followed` neuron.
// A click on another neuron of that layer calls follow(neuron).
export function drawNetwork({ weights, classes }, step, followed, follow) {
  const { clientWidth: width, clientHeight: height } = $("#network");
  const rem = textSize();
  const widths = [2, ...weights.map((rows) => rows.length)];
  const tall = Math.min(1.9 * rem, height / Math.max(...widths) - 2);
  const wide = step ? 3.9 * rem : tall;
  const margin = wide / 2 + 1.5 * rem;
  const place = (k, i) => [
    margin + (k * (width - 2 * margin)) / weights.length,
    ((i + 0.5) * height) / widths[k],
  ];
  const isLit = (k, i) => step?.layer === k && (step.sums.length === 1 || i === followed);

  // From neuron j of layer k - 1 to neuron i of layer k.
  function link(k, i, j, weight) {
    const inUse = !step || (step.weights === k && (isLit(k, i) || isLit(k - 1, j)));
    return shape("path", {
      d: `M${place(k - 1, j)}L${place(k, i)}`,
      stroke: weight < 0 ? "#b87a00" : INK,
      "stroke-width": Math.min(0.6 + 1.2 * Math.abs(weight), 5),
      "stroke-dasharray": weight < 0 ? "6 4" : "",
      opacity: inUse ? 0.8 : 0.1,
    });
  }

  function neuron(k, i) {
    const [x, y] = place(k, i);
    const box = { x: x - wide / 2, y: y - tall / 2, width: wide, height: tall, rx: tall / 2 };
    const group = shape(
      "g",
      {},
      shape("rect", { ...box, fill: isLit(k, i) ? LIGHT : "white", stroke: INK }),
      shape("text", { x, y }, step?.values[k]?.[i] ?? ""),
    );
    const beside = margin - 0.7 * rem;
    if (k === 0) group.append(shape("text", { x: x - beside, y, class: "name" }, "xy"[i]));
    if (k === weights.length) {
      const mark = { x: x + beside, y, class: "name", fill: COLORS[classes[i]] };
      group.append(shape("text", mark, MARKS[classes[i]]));
    }
    if (step?.layer === k && step.sums.length > 1) {
      group.classList.add("choice");
      group.onclick = () => follow(i);
    }
    return group;
  }

  const links = weights.flatMap((rows, k) =>
    rows.flatMap((row, i) => row.slice(1).map((weight, j) => link(k + 1, i, j, weight))),
  );
  const neurons = widths.flatMap((count, k) =>
    Array.from({ length: count }, (_, i) => neuron(k, i)),
  );
  $("#network").replaceChildren(...links, ...neurons);
}

// `curve` holds [epoch, MSE] pairs.
export function drawCurve(curve, epochs) {
  const { pen, width, height, rem } = paper($("#curve"));
  const [left, top, bottom] = [3.8 * rem, 2 * rem, height - 1.3 * rem];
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
