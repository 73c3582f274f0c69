// What every part of the page needs. Text only ever enters it as text, never as HTML.

export const $ = (selector) => document.querySelector(selector);

// Okabe and Ito's colours, which most colour-blind people can tell apart.
export const COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b87a00", "#16213a"];

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child) => child));
  return element;
}

export function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const textSize = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

// What a reload must not forget.
export const remember = (name, value) => sessionStorage.setItem(name, JSON.stringify(value));
export const recall = (name) => JSON.parse(sessionStorage.getItem(name));

// A cleared canvas, sharp on any screen, with its size and the page's text size.
export function paper(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const pen = canvas.getContext("2d");
  const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down)
    Object.assign(canvas, { width: across, height: down });
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  const rem = textSize();
  Object.assign(pen, { font: `${0.85 * rem}px system-ui`, lineJoin: "round", lineCap: "round" });
  return { pen, width, height, rem };
}

export function line(pen, points, strokeStyle, lineWidth) {
  Object.assign(pen, { strokeStyle, lineWidth }).beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}

export const percent = (share) => `${Math.round(100 * share)}%`;
export const short = (value) => (value === null ? "∞" : `${+value.toPrecision(3)}`);
export const duration = (us) => (us < 1e6 ? `${short(us / 1e3)} ms` : `${short(us / 1e6)} s`);

export function notify(text, isError = false) {
  const isNew = text !== $("#notice p").textContent;
  $("#notice p").textContent = text;
  $("#notice").hidden = !text;
  $("#notice").classList.toggle("error", isError);
  if (isNew) requestAnimationFrame(() => dispatchEvent(new Event("resize")));
}

// For what cannot be taken back by doing it again: a double click counts once.
export const once = (action) => (event) => event.detail < 2 && action();

export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

// Sound as a picture: time runs to the right, and pitch upwards. Each row has shades from 0 to 1.
export function bandsPicture(rows) {
  const bands = rows[0].length;
  const canvas = make("canvas", { width: rows.length, height: bands });
  const image = new ImageData(rows.length, bands);
  rows.forEach((row, across) =>
    row.forEach((shade, band) => {
      const color = [22 + 233 * shade ** 2, 33 + 182 * shade ** 2, 58 + 36 * shade, 255];
      image.data.set(color, 4 * ((bands - 1 - band) * rows.length + across));
    }),
  );
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}
