// Training, trying the model, and taking it away.
import { $, duration, make, notify, percent } from "./page.js";
import { on, request, send } from "./server.js";

let format = "q16";

const row = (tag, ...cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
const table = (header, rows) => [
  make("thead", {}, row("th", ...header)),
  make("tbody", {}, ...rows),
];
const bytes = (count) => count.toLocaleString("en");

function busy(isBusy) {
  Object.assign($("#train"), { disabled: isBusy, textContent: isBusy ? "Training…" : "Train" });
}

function showAnswer(text, detail) {
  $("#answer").replaceChildren(text, make("small", {}, detail));
}

function showConfusion(confusion) {
  const rows = confusion.map(([name, answers]) => {
    const counts = Object.entries(answers).filter(([, count]) => count);
    const total = counts.reduce((sum, [, count]) => sum + count, 0);
    const wrong = counts.filter(([other]) => other !== name).sort((a, b) => b[1] - a[1]);
    const mistakes = wrong.slice(0, 3).map(([other, count]) => `${other} (${count})`);
    return row("td", name, `${answers[name]} of ${total}`, mistakes.join(", "));
  });
  $("#confusion").replaceChildren(...table(["Class", "Right", "Mistaken for"], rows));
}

function showCosts(costs) {
  if (!costs)
    return $("#costs").replaceChildren(
      make("p", { className: "hint" }, "Timing it on the virtual chips…"),
    );
  const rows = costs.map((cost) => {
    const choice = {
      type: "radio",
      name: "export",
      checked: cost.format === format,
      onchange: () => (format = cost.format),
    };
    const times = [cost.avr, cost.pico].map((us) => (us === null ? "–" : duration(us)));
    return row(
      "td",
      make("label", {}, make("input", choice), cost.format),
      bytes(cost.sram),
      bytes(cost.flash),
      ...times,
    );
  });
  const how =
    "Bytes are about what the sketch needs; an Uno has 2,048 and 32,256. Times are the network's, for one answer, on the virtual chips.";
  $("#costs").replaceChildren(
    make("table", {}, ...table(["Format", "SRAM", "Flash", "Mega", "Pico"], rows)),
    make("p", { className: "hint" }, how),
  );
}

$("#train").onclick = () => {
  dispatchEvent(new Event("train"));
  notify("");
  busy(true);
  send("train");
};

for (const button of $("#downloads").children) {
  button.onclick = async () => {
    const response = await request(`download?to=${button.value}&format=${format}`);
    if (!response) return;
    const href = URL.createObjectURL(await response.blob());
    make("a", { href, download: `gestures-${button.value}.zip` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
}

on("result", (result) => {
  $("#trained").hidden = !($("#untrained").hidden = !!result.confusion);
  if (!result.confusion) return;
  if (!result.costs || !$("#answer").textContent) showAnswer("Try it", "Make a movement");
  if (!result.costs) busy(false);
  const whose = result.honest
    ? "that it had not learned from"
    : "that it learned from. Ten or more would give a fair estimate";
  $("#score").replaceChildren(
    make("strong", {}, percent(result.accuracy)),
    ` right on samples ${whose}.`,
  );
  $("#stale").hidden = !result.stale;
  $("#notes ul").replaceChildren(...result.notes.map((note) => make("li", {}, note)));
  showConfusion(result.confusion);
  showCosts(result.costs);
});
on("answer", (answer) => {
  showAnswer(
    answer.class ?? "None of these",
    answer.class ? `${percent(answer.score)} sure` : "unlike the takes",
  );
  $("#answer").animate({ opacity: [0.4, 1] }, 250);
});
on("error", () => busy(false));
