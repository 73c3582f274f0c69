// Choosing the sensor, and plotting its latest readings.
import { drawPad, padRows } from "./pad.js";
import { closeMicrophone, openMicrophone } from "./microphone.js";
import { $, bandsPicture, COLORS, line, make, notify, paper, short } from "./page.js";
import { on, send } from "./server.js";

const SECONDS = 4; // that the plot shows
const MOST_ROWS = 2000;
const MOST_COLUMNS = 12;

const board = $("#board").elements;
const source = () => $("#sources :checked").value;
let [names, rows, room, changed] = [[], [], 200, true];

function say(text, className = "hint") {
  Object.assign($("#pace"), { textContent: text, className });
}

function choose(port = "") {
  [rows, changed] = [[], true];
  $("#pad").hidden = source() !== "pad";
  $("#board").hidden = source() !== "board";
  closeMicrophone();
  send("source", { port, baud: +board.baud.value });
  if (source() === "board" && !port)
    say("Connect a board that prints a line of numbers for each reading.");
  else say("Waiting for readings…");
  if (source() === "microphone") openMicrophone((fault) => say(fault, "bad"));
}

function drawBands() {
  const { pen, width, height, rem } = paper($("#live"));
  const left = 4.4 * rem;
  pen.fillStyle = "#16213a";
  pen.fillRect(left, 0, width - left, height);
  if (!rows.length) return;
  const wide = ((width - left) * rows.length) / room;
  pen.imageSmoothingEnabled = false;
  pen.drawImage(bandsPicture(rows), width - wide, 0, wide, height);
  pen.textBaseline = "middle";
  names.forEach((name, band) =>
    pen.fillText(name.match(/\d.*/)[0], 0, height * (1 - (band + 0.5) / names.length)),
  );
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
    if (source() === "pad") drawPad();
    if (changed && source() === "microphone") drawBands();
    else if (changed) drawReadings();
    changed = false;
  }
  requestAnimationFrame(animate);
}

setInterval(() => {
  const due = padRows();
  if (due.length && source() === "pad" && !$("#sensor-view").hidden) send("pad", { rows: due });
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
  if (news.isSound !== (source() === "microphone")) return; // they were already on their way
  if (news.names.length !== names.length) rows = [];
  room = news.pace ? Math.max(20, Math.min(Math.round(SECONDS / news.pace), MOST_ROWS)) : room;
  const before = rows;
  [names, rows] = [news.names, rows.concat(news.rows).slice(-room)];
  // A full plot of one reading stays as it is.
  changed ||= before.length !== rows.length || rows.some((row) => `${row}` !== `${before[0]}`);
  if (news.isSound) say("How loud each band of pitch is. The sound stays on this computer.");
  else say(news.pace ? `${short(1 / news.pace)} rows a second` : "");
});
on("silent", () => say("The board has stopped printing. Check its program and its cable.", "bad"));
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
