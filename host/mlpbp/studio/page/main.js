import { $, notify } from "./page.js";
import { connect, on } from "./server.js";
import "./playground.js";
import "./sensor.js";
import "./takes.js";
import "./dropping.js";
import "./answer.js";
import "./training.js";

function showView() {
  const name = location.hash === "#sensor" ? "sensor" : "playground";
  for (const view of document.querySelectorAll("main")) view.hidden = view.id !== `${name}-view`;
  for (const link of document.querySelectorAll("nav a"))
    link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  $("#motto").textContent = $(`#${name}-view`).dataset.motto;
  dispatchEvent(new Event("resize")); // the canvases have their sizes only now
}

on("error", ({ text }) => notify(text, true));
on("note", ({ text }) => notify(text));
$("#notice button").onclick = () => notify("");
addEventListener("hashchange", showView);
connect();
showView();
