// The points on the plane: patterns, drawing, erasing and undoing.
import { $, COLORS, make, notify, recall, remember } from "./page.js";
import { drawOn, MARKS, SHAPES, SPACING } from "./plane.js";

const MOST_POINTS = 500; // as playground.py allows
const ERASER = "eraser";

export let points = recall("points") ?? SHAPES.Circle(); // each is [x, y, class]
export let aim = null; // of the arrow keys
const earlier = []; // the points before each stroke
let strokeIsNew = true;

function show(changed) {
  points = changed;
  remember("points", points);
  $("#undo-points").disabled = !earlier.length;
  dispatchEvent(new Event("points"));
}

function touch(x, y, begins) {
  strokeIsNew ||= begins;
  const pen = $("#pens :checked").value;
  const changed =
    pen === ERASER
      ? points.filter((point) => Math.hypot(point[0] - x, point[1] - y) > SPACING)
      : [...points, [x, y, +pen]];
  if (changed.length === points.length) return;
  if (changed.length > MOST_POINTS)
    return notify(`The plane holds ${MOST_POINTS} points. Erase some to draw more.`);
  if (strokeIsNew) earlier.push(points);
  strokeIsNew = false;
  show(changed);
}

function addPen(value, text, ariaLabel, color) {
  const choice = make("input", { type: "radio", name: "pen", value, checked: !value, ariaLabel });
  const label = make("label", { title: ariaLabel }, choice, text);
  label.style.color = color;
  $("#pens").append(label);
}

MARKS.forEach((mark, value) => addPen(value, mark, `Class ${value + 1}`, COLORS[value]));
addPen(ERASER, "Erase", "Erase", "");

for (const button of document.querySelectorAll("[data-shape]")) {
  button.onclick = () => {
    earlier.push(points);
    show(SHAPES[button.dataset.shape]());
  };
}
$("#undo-points").disabled = true;
$("#undo-points").onclick = () => show(earlier.pop());

drawOn($("#plane"), touch, (point) => {
  aim = point;
  dispatchEvent(new Event("aim"));
});
