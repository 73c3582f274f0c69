// The classes and their takes: recording, renaming and deleting.
import {
  $,
  bandsPicture,
  COLORS,
  counted,
  make,
  notify,
  once,
  recall,
  remember,
  shape,
} from "./page.js";
import { on, send } from "./server.js";

const DASHES = ["", "4 2", "1 2.5"];
const HINT = "Add a class, and press its Record.";

let named = recall("named") ?? []; // classes in the order that they were added, perhaps with no takes
let shelf = { classes: [] };
let missed = new Map();
let recording = "";
let drawn = ""; // what the list shows

function record(name) {
  if (name) notify("");
  send("record", { name, seconds: +$("#length").value });
}

function button(text, ariaLabel, action, more = {}) {
  return make("button", { onclick: once(action), ariaLabel, ...more }, text);
}

function deleteButton(file, text) {
  return button(text, `Delete ${file}`, () => {
    send("delete", { file });
    Object.assign($("#undo"), { hidden: false }).focus();
  });
}

function plot(lines) {
  const paths = lines.map((values, c) =>
    shape("polyline", {
      points: values
        .map((v, i) => `${3 + (74 * i) / (values.length - 1)},${42 - 38 * v}`)
        .join(" "),
      stroke: COLORS[c],
      "stroke-width": 1.6,
      "stroke-dasharray": DASHES[c % DASHES.length],
    }),
  );
  return shape("svg", { viewBox: "0 0 80 46" }, ...paths);
}

function thumbnail({ title, isFile, isTest, lines, bands }) {
  const picture = Object.assign(bands ? bandsPicture(bands) : plot(lines), {
    role: "img",
    ariaLabel: title,
  });
  const item = make("li", { className: "take", title }, picture);
  if (isTest) {
    item.classList.add("test");
    item.append(make("small", {}, "test"));
  } else if (missed.has(title)) {
    item.classList.add("missed");
    item.append(make("small", {}, `✗ ${missed.get(title)}`));
  }
  if (isFile) item.append(deleteButton(title, "×"));
  return item;
}

function askForName(old) {
  const form = $("#rename form");
  const field = form.elements.name;
  field.value = old;
  field.oninput = () => {
    const name = field.value.trim();
    const joins = name !== old && shelf.classes.some((other) => other.name === name);
    $("#joins").textContent = joins ? `This joins ${old} to ${name} for good.` : "";
  };
  field.oninput();
  form.onsubmit = () => send("rename", { old, name: field.value.trim() });
  record("");
  $("#rename").showModal();
  field.select();
}

function remove(name) {
  record("");
  send("remove", { name });
}

function section({ name, count = 0, tests = 0, takes = [] }) {
  const facts = [counted(count, "take")];
  if (tests) facts.push(`${tests} for testing`);
  if (count + tests > takes.length) facts.push(`the last ${takes.length} shown`);
  const now = name === recording;
  const heading = make(
    "h3",
    {},
    name,
    make("small", {}, facts.join(", ")),
    button("Rename", `Rename ${name}`, () => askForName(name), { className: "quiet" }),
    button("Remove", `Remove ${name}`, () => remove(name), { className: "quiet" }),
    button(now ? "■ Stop" : "● Record", `Record ${name}`, () => record(now ? "" : name), {
      ariaPressed: now,
    }),
  );
  return make("section", {}, heading, make("ul", {}, ...takes.map(thumbnail)));
}

// It is left alone if nothing has changed, or a click could fall between two drawings.
function draw() {
  const content = JSON.stringify([named, shelf, [...missed], recording]);
  if (content === drawn) return;
  drawn = content;
  const classes = new Map(named.map((name) => [name, { name }]));
  for (const each of shelf.classes) classes.set(each.name, each);
  const parts = [...classes.values()].map(section);
  if (shelf.fault) {
    const files = shelf.files.map((file) => deleteButton(file, `Delete ${file}`));
    parts.unshift(
      make("p", { className: "bad" }, shelf.fault),
      make("div", { className: "row" }, ...files),
    );
  }
  const focused = document.activeElement.ariaLabel;
  $("#classes").replaceChildren(...parts);
  for (const each of $("#classes").querySelectorAll("button"))
    if (each.ariaLabel === focused) each.focus({ preventScroll: true });
}

$("#new-class").onsubmit = (event) => {
  event.preventDefault();
  notify("");
  send("class", { name: event.target.elements.class.value.trim() });
};
$("#length").onchange = () => record("");
$("#undo").onclick = once(() => send("undo"));
$("#keep-name").onclick = () => $("#rename").close();
$("#cue").textContent = HINT;

// A class was added, renamed or removed.
on("class", ({ old, name }) => {
  const renamed = named.map((each) => (each === old ? name : each));
  named = [...new Set([...renamed, name])].filter((each) => each);
  remember("named", named);
  if (!old) $("#new-class").elements.class.value = "";
  draw();
  if (!old) $("#classes").lastElementChild.scrollIntoView({ block: "nearest" });
});
on("takes", (news) => {
  shelf = news;
  $("#folder").textContent = `Each take is a file in ${news.folder}`;
  const what = news.deleted.length > 1 ? `${news.deleted.length} takes` : news.deleted[0];
  Object.assign($("#undo"), { hidden: !what, textContent: `Undo deleting ${what}` });
  draw();
});
on("result", (result) => {
  missed = new Map(result.missed);
  draw();
});
on("recording", ({ name, cue }) => {
  recording = name;
  $("#cue").textContent = name ? `${name}: ${cue}` : HINT;
  $("#cue").classList.toggle("recording", !!name);
  draw();
});
