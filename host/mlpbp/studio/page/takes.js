// The classes and their takes: recording, deleting and dropping in.
import { $, COLORS, make, notify, shape } from "./page.js";
import { on, request, send } from "./server.js";

const DASHES = ["", "4 2", "1 2.5"];

const named = new Set(JSON.parse(sessionStorage.named ?? "[]")); // classes, perhaps without takes
let shelf = { classes: [] };
let missed = new Map();
let [recording, began] = ["", false];

function record(name) {
  [recording, began] = [name, false];
  send("record", { name, seconds: +$("#length").value });
  $("#cue").textContent = "";
  draw();
}

function deleteButton(file, text) {
  const onclick = () => {
    send("delete", { file });
    Object.assign($("#undo"), { hidden: false }).focus();
  };
  return make("button", { onclick, ariaLabel: `Delete ${file}` }, text);
}

function thumbnail({ title, isFile, lines }) {
  const paths = lines.map((values, c) =>
    shape("polyline", {
      points: values
        .map((v, i) => `${3 + (74 * i) / Math.max(values.length - 1, 1)},${42 - 38 * v}`)
        .join(" "),
      stroke: COLORS[c],
      "stroke-width": 1.6,
      "stroke-dasharray": DASHES[c % DASHES.length],
    }),
  );
  const answer = missed.get(title);
  return make(
    "li",
    { className: answer ? "take missed" : "take", title },
    shape("svg", { viewBox: "0 0 80 46", role: "img", "aria-label": title }, ...paths),
    answer && make("small", {}, `✗ ${answer}`),
    isFile && deleteButton(title, "×"),
  );
}

function draw() {
  const focused = document.activeElement.ariaLabel;
  const classes = new Map(
    [...named].map((name) => [name.toLowerCase(), { name, count: 0, takes: [] }]),
  );
  for (const each of shelf.classes) classes.set(each.name.toLowerCase(), each);
  const sections = [...classes.values()].map(({ name, count, takes }) => {
    const now = name.toLowerCase() === recording.toLowerCase();
    const button = {
      ariaPressed: now,
      ariaLabel: `Record ${name}`,
      onclick: () => record(now ? "" : name),
    };
    const counted = `${count} take${count === 1 ? "" : "s"}${count > takes.length ? `, the last ${takes.length} shown` : ""}`;
    const heading = make(
      "h3",
      {},
      name,
      make("small", {}, counted),
      make("button", button, now ? "■ Stop" : "● Record"),
    );
    return make("section", {}, heading, make("ul", {}, ...takes.map(thumbnail)));
  });
  const files = (shelf.files ?? []).map((file) => deleteButton(file, `Delete ${file}`));
  if (shelf.fault)
    sections.unshift(
      make("p", { className: "bad" }, shelf.fault),
      make("div", { className: "row" }, ...files),
    );
  const hint = make(
    "p",
    { className: "hint" },
    "Name a class, press Record, and make its movement several times.",
  );
  $("#classes").replaceChildren(...(sections.length ? sections : [hint]));
  if (focused)
    [...$("#classes").querySelectorAll("button")]
      .find((each) => each.ariaLabel === focused)
      ?.focus();
}

async function upload(files) {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  notify("Reading the files…");
  const response = await request("upload", { method: "POST", body });
  if (response) notify(await response.text());
  $("#files").value = "";
}

$("#new-class").onsubmit = (event) => {
  event.preventDefault();
  notify("");
  send("class", { name: event.target.elements.class.value.trim() });
};
$("#length").onchange = () => recording && record("");
$("#undo").onclick = () => send("undo");
$("#files").onchange = ({ target }) => target.files.length && upload(target.files);
addEventListener("source", () => record(""));
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  location.hash = "#sensor";
  if (event.dataTransfer.files.length) upload(event.dataTransfer.files);
});

on("class", ({ name }) => {
  sessionStorage.named = JSON.stringify([...named.add(name)]);
  $("#new-class").elements.class.value = "";
  draw();
});
on("takes", (news) => {
  shelf = news;
  $("#folder").textContent = `Each take is a file in ${news.folder}`;
  Object.assign($("#undo"), {
    hidden: !news.deleted,
    textContent: `Undo deleting ${news.deleted}`,
  });
  draw();
});
on("result", (result) => {
  missed = new Map(result.missed);
  draw();
});
on("rows", (news) => {
  if (!recording) return;
  if (began && !news.class) return record(""); // a timed take is over
  began ||= news.class === recording;
  const cue = news.moving ? "Recording…" : news.ready ? "Move now" : "Keep still";
  if ($("#cue").textContent !== `${recording}: ${cue}`)
    $("#cue").textContent = `${recording}: ${cue}`;
});
on("error", () => recording && record(""));
addEventListener("train", () => recording && record(""));
