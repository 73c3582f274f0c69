// Training, what came of it, and taking the model away.
import { $, duration, make, notify, once, percent } from "./page.js";
import { on, request, send } from "./server.js";

let format = "q16";
let shown = {}; // the result

const row = (tag, ...cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
const table = (header, rows) => [
  make("thead", {}, row("th", ...header)),
  make("tbody", {}, ...rows),
];
const bytes = (count) => count.toLocaleString("en");

function busy(isBusy) {
  Object.assign($("#train"), { disabled: isBusy, textContent: isBusy ? "Training…" : "Train" });
}

// The figure that flatters least comes first.
function showScores({ task, live, estimate, tested, learned, movements }) {
  const lines = [];
  const say = (share, text) =>
    lines.push(make("p", {}, make("strong", {}, percent(share)), ` ${text}`));
  if (task === "anomaly") {
    if (estimate !== null)
      say(estimate, "of normal samples that it had not learned from raise no alarm.");
    lines.push(make("p", {}, "It has learned only what is normal. Try something else."));
  } else {
    if (live) {
      const extra =
        movements.length && live.extra >= 0.005
          ? `, and ${live.extra.toFixed(2)} extra answers a movement`
          : "";
      say(live.right, `right live on takes it had not learned from${extra}.`);
    } else if (estimate !== null) {
      say(estimate, "right on samples that it had not learned from.");
    }
    if (tested !== null) say(tested, "right on the takes for testing.");
    if (!lines.length)
      say(learned, "right on what it learned from. More takes would give a fair score.");
  }
  $("#score").replaceChildren(...lines);
}

function showConfusion({ task, confusion, movements, silent, isSignal }) {
  function kind(name) {
    if (name === silent) return "is rest";
    if (!isSignal) return "single rows";
    const isOnce = movements.includes(name);
    const onchange = ({ target }) => {
      send("kind", { name, kind: target.value });
      train();
    };
    return make(
      "select",
      { ariaLabel: `Kind of ${name}`, onchange },
      new Option("happens once", "once", false, isOnce),
      new Option("lasts", "lasts", false, !isOnce),
    );
  }
  const rows = [];
  for (const [name, answers] of confusion) {
    const counts = Object.entries(answers).filter(([, count]) => count);
    const total = counts.reduce((sum, [, count]) => sum + count, 0);
    const wrong = counts.filter(([other]) => other !== name).sort((a, b) => b[1] - a[1]);
    const mistakes = wrong.slice(0, 3).map(([other, count]) => `${other} (${count})`);
    if (total)
      rows.push(row("td", name, kind(name), `${answers[name]} of ${total}`, mistakes.join(", ")));
  }
  $("#confusion").hidden = task === "anomaly";
  $("#confusion").replaceChildren(...table(["Class", "Kind", "Right", "Mistaken for"], rows));
}

function showCosts(costs) {
  const hint = (text) => make("p", { className: "hint" }, text);
  if (!costs) return $("#costs").replaceChildren(hint("Timing it on the virtual Mega…"));
  const rows = costs.map((cost) => {
    const choice = make("input", {
      type: "radio",
      name: "export",
      checked: cost.format === format,
      onchange: () => (format = cost.format),
    });
    const times = [cost.row, cost.answer].map((us) => (!us ? "–" : duration(+us.toPrecision(2))));
    return row(
      "td",
      make("label", {}, choice, cost.format),
      bytes(cost.sram),
      bytes(cost.flash),
      ...times,
    );
  });
  $("#costs").replaceChildren(
    make("table", {}, ...table(["Format", "SRAM", "Flash", "A row", "An answer"], rows)),
    hint(
      "About what the whole sketch takes on an Uno or a Mega. An Uno has 2,048 bytes of SRAM and 32,256 of flash.",
    ),
  );
}

function train() {
  send("record", { name: "", seconds: 0 });
  notify("");
  busy(true);
  send("train", { normal: $("#normal").checked });
}

$("#train").onclick = train;

for (const button of $("#downloads").children) {
  button.onclick = once(async () => {
    const response = await request(`download?to=${button.value}&format=${format}`);
    if (!response) return;
    notify(decodeURIComponent(response.headers.get("Notes")));
    const href = URL.createObjectURL(await response.blob());
    make("a", { href, download: `gestures-${button.value}.zip` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}

on("result", (result) => {
  const [isNew, isTimed] = [result.run !== shown.run, result.costs && !shown.costs];
  shown = result;
  $("#untrained").hidden = !!result.run;
  $("#trained").hidden = $("#answer").hidden = $("#downloads").hidden = !result.run;
  $("#stale").hidden = !result.stale;
  if (!result.run) return;
  if (isNew || isTimed) showCosts(result.costs);
  if (!isNew) return;
  busy(false);
  showScores(result);
  showConfusion(result);
  $("#notes").replaceChildren(...result.notes.map((note) => make("li", {}, note)));
});
on("error", ({ about }) => ["train", "everything"].includes(about) && busy(false));
