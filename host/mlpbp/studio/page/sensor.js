// Choosing the sensor, and plotting its latest readings.
import { drawPad, padRows } from "./pad.js";
import { $, COLORS, line, make, notify, paper, short } from "./page.js";
import { on, send } from "./server.js";

const SECONDS = 4; // that the plot shows
const MOST_ROWS = 2000;
const MOST_COLUMNS = 12;

const board = $("#board").elements;
const usesPad = () => $("#sources :checked").value === "pad";
let [names, rows, room, changed] = [[], [], 200, true];

function choose(port = "") {
  [rows, changed] = [[], true];
  $("#pad").hidden = !usesPad();
  $("#board").hidden = usesPad();
  $("#pace").textContent = port
    ? "Waiting for readings…"
    : "Connect a board that prints a line of numbers for each reading.";
  send("source", { port, baud: +board.baud.value });
  dispatchEvent(new Event("source"));
}

// Each column has a strip and a scale of its own.
function drawReadings() {
  const { pen, width, height, rem } = paper($("#live"));
  const columns = Math.min(rows[0]?.length ?? 0, MOST_COLUMNS);
  for (let c = 0; c < columns; c++) {
    const values = rows.map((row) => row[c] ?? NaN);
    const known = values.filter(Number.isFinite);
    const [low, high] = [Math.min(...known), Math.max(...known)];
    const [top, tall, left] = [(c * height) / columns, height / columns, 4.2 * rem];
    const level = (value) => (high > low ? (high - value) / (high - low) : 0.5);
    pen.fillStyle = "#f1f3f8";
    pen.fillRect(left, top + 2, width - left, tall - 4);
    const place = (value, i) => [
      width - ((width - left) * (values.length - i)) / room,
      top + tall * (0.1 + 0.8 * level(value)),
    ];
    line(pen, values.map(place), COLORS[c % COLORS.length], 2);
    pen.fillStyle = "#16213a";
    pen.fillText(names[c] ?? `column ${c + 1}`, 0, top + tall / 2 - 2, left - 4);
    pen.fillText(
      known.length ? `${+known.at(-1).toPrecision(5)}` : "",
      0,
      top + tall / 2 + rem - 2,
      left - 4,
    );
  }
}

function animate() {
  if (!$("#sensor-view").hidden) {
    if (usesPad()) drawPad();
    if (changed) drawReadings();
    changed = false;
  }
  requestAnimationFrame(animate);
}

setInterval(() => {
  const due = padRows();
  if (due.length && usesPad() && !$("#sensor-view").hidden) send("pad", { rows: due });
}, 20);

$("#sources").onchange = () => {
  send("ports");
  choose();
};
$("#board").onsubmit = (event) => {
  event.preventDefault();
  notify("");
  choose(board.port.value.trim());
};

on("rows", (news) => {
  room = news.pace ? Math.max(20, Math.min(Math.round(SECONDS / news.pace), MOST_ROWS)) : room;
  [names, rows, changed] = [news.names, rows.concat(news.rows).slice(-room), true];
  $("#pace").textContent = news.pace ? `${short(1 / news.pace)} rows a second` : "";
});
on("ports", ({ ports }) => {
  $("#ports").replaceChildren(
    ...ports.map(({ port, likely }) => make("option", { value: port }, likely)),
  );
  board.port.value ||= ports.find((port) => port.usb_id)?.port ?? "";
});
on("disconnected", () => choose());
on("open", () => choose());
addEventListener("resize", () => (changed = true));
animate();
