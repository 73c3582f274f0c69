// The socket to the server. It comes back by itself, and "open" is heard each time.
import { notify } from "./page.js";

const handlers = {};
let socket;

export function on(type, handler) {
  (handlers[type] ??= []).push(handler);
}

export function send(type, message = {}) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ type, ...message }));
}

export function sendSamples(samples) {
  if (socket.readyState === WebSocket.OPEN) socket.send(samples);
}

function hear(message) {
  for (const handler of handlers[message.type] ?? []) handler(message);
}

export function connect() {
  socket = new WebSocket(`ws://${location.host}/socket`);
  socket.onmessage = (event) => hear(JSON.parse(event.data));
  socket.onopen = () => {
    notify("");
    hear({ type: "open" });
  };
  socket.onclose = () => {
    hear({
      type: "error",
      about: "everything",
      text: "The studio has stopped. Your takes are safe. Start it again, and open its new address.",
    });
    setTimeout(connect, 1000);
  };
}

// An upload or a download. Gives nothing if it fails, after saying why.
export async function request(address, options) {
  const response = await fetch(address, options).catch(() => null);
  if (response?.ok) return response;
  notify(response ? await response.text() : "That did not get through. Try again.", true);
}
