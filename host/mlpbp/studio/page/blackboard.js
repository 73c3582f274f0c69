// One step's equation and its numbers, which the server has written out.
import { $, make } from "./page.js";

const header = (names) => make("tr", {}, ...names.map((name) => make("th", {}, name)));
const row = ([name, ...numbers]) =>
  make("tr", {}, make("th", {}, name), ...numbers.map((number) => make("td", {}, number)));

// `marks` name the neurons, if they are the outputs.
export function showStep(steps, step, followed, marks) {
  const modules = [...new Set(steps.map(({ module }) => module))];
  $("#modules").replaceChildren(
    ...modules.map((name) =>
      make("li", { ariaCurrent: name === step.module ? "step" : null }, name),
    ),
  );
  $("#equation").textContent = step.equation;
  $("#words").textContent = step.words;

  const choices = step.sums.map(
    (_, i) => new Option(marks?.[i] ?? i + 1, i, false, i === followed),
  );
  $("#neuron select").replaceChildren(...choices);
  $("#neuron").style.visibility = choices.length > 1 ? "" : "hidden";

  const { rows, result } = step.sums[followed];
  $("#sum table").replaceChildren(
    make("thead", {}, header(rows[0])),
    make("tbody", {}, ...rows.slice(1).map(row)),
  );
  $("#sum p").textContent = result;
}
