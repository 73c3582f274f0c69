// The plane from -3 to 3: its points, and the regions that the server works out.
import { COLORS, line, paper } from "./page.js";

const REACH = 3;
export const MARKS = ["●", "■", "▲", "◆"]; // each class has a shape as well as a colour
export const SPACING = 0.3; // between the points of a stroke, and the eraser's radius
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const polar = (radius, angle, kind) => [radius * Math.cos(angle), radius * Math.sin(angle), kind];
const some = (count, point) => Array.from({ length: count }, (_, i) => point(i));
const GOLDEN_ANGLE = 2.39996; // spreads points evenly over a disc

export const SHAPES = {
  XOR: () =>
    some(80, (i) => {
      const [x, y] = polar(0.24 * Math.sqrt((i >> 2) + 0.5), i * GOLDEN_ANGLE);
      return [x + (i & 1 ? 1.5 : -1.5), y + (i & 2 ? 1.5 : -1.5), (i ^ (i >> 1)) & 1];
    }),
  Circle: () =>
    some(90, (i) =>
      polar(0.19 * Math.sqrt(i + 0.5) + (i < 40 ? 0 : 0.85), i * GOLDEN_ANGLE, +(i >= 40)),
    ),
  Spiral: () => some(90, (i) => polar(0.35 + i / 37, i / 21 + ((i % 3) * 2 * Math.PI) / 3, i % 3)),
  None: () => [],
};

// `ringed` is a point to draw attention to.
export function drawPlane(canvas, points, regions, ringed) {
  const { pen, width } = paper(canvas);
  const place = (x, y) => [((x + REACH) / 2 / REACH) * width, ((REACH - y) / 2 / REACH) * width];
  if (regions) pen.drawImage(picture(regions), 0, 0, width, width);
  for (const [x, y, kind] of points) {
    const [across, down] = place(x, y);
    const corners = [12, 4, 3, 4][kind];
    const radius = (width / 70) * [1, 1.25, 1.4, 1.3][kind];
    const turn = (i) => ((i + (kind === 1 ? 0.5 : 0)) / corners) * 2 * Math.PI;
    const outline = some(corners + 1, (i) => [
      across + radius * Math.sin(turn(i)),
      down - radius * Math.cos(turn(i)),
    ]);
    line(pen, outline, "white", width / 160);
    pen.fillStyle = COLORS[kind];
    pen.fill();
  }
  if (ringed) {
    const [across, down] = place(...ringed);
    const ring = some(33, (i) => polar(width / 28, (i * Math.PI) / 16));
    line(
      pen,
      ring.map(([x, y]) => [across + x, down + y]),
      "#16213a",
      4,
    );
  }
}

// A byte is 64 times its class, plus how sure that is. Unsure places stay white.
function picture(regions) {
  const bytes = Uint8Array.from(atob(regions), (letter) => letter.charCodeAt(0));
  const side = Math.sqrt(bytes.length);
  const image = new ImageData(side, side);
  bytes.forEach((byte, i) => {
    const color = parseInt(COLORS[byte >> 6].slice(1), 16);
    image.data.set([color >> 16, (color >> 8) & 255, color & 255, 1.7 * (byte & 63)], 4 * i);
  });
  const canvas = new OffscreenCanvas(side, side);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

// Calls touch(x, y, begins) for the pointer, and for the arrow keys with Enter. `begins` is false
// for the rest of a stroke. Calls aim(point) as the arrow keys move.
export function drawOn(canvas, touch, aim) {
  let last = [0, 0];
  canvas.onpointerdown = canvas.onpointermove = (event) => {
    if (event.buttons !== 1) return;
    const x = ((2 * event.offsetX) / canvas.clientWidth - 1) * REACH;
    const y = (1 - (2 * event.offsetY) / canvas.clientWidth) * REACH;
    const begins = event.type === "pointerdown";
    if (!begins && Math.hypot(x - last[0], y - last[1]) < SPACING) return;
    last = [x, y];
    touch(x, y, begins);
  };
  canvas.onkeydown = (event) => {
    if (event.key in ARROWS) {
      last = last.map((v, i) => Math.max(-REACH, Math.min(REACH, v + ARROWS[event.key][i] / 4)));
      aim(last);
    } else if (event.key === "Enter" || event.key === " ") {
      touch(...last, true);
    } else {
      return;
    }
    event.preventDefault();
  };
  canvas.onblur = () => aim(null);
}
