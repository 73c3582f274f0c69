// Files and folders that are dropped on the page, or chosen.
import { $, notify } from "./page.js";
import { request } from "./server.js";

const MOST_BYTES = 100e6; // as server.py allows

// Each file within a dropped entry, as [its path, the file]. Hidden folders are passed over.
async function filesIn(entry) {
  if (entry.isFile) return [[entry.fullPath, await new Promise((...ends) => entry.file(...ends))]];
  if (entry.name.startsWith(".")) return [];
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const some = await new Promise((...ends) => reader.readEntries(...ends));
    if (!some.length) return found;
    for (const inner of some) found.push(...(await filesIn(inner)));
  }
}

async function upload(files) {
  if (!files.length) return notify("There are no files in that.", true);
  if (files.reduce((bytes, [, file]) => bytes + file.size, 0) > MOST_BYTES)
    return notify(
      `The studio takes at most ${MOST_BYTES / 1e6} MB at once. Drop fewer files.`,
      true,
    );
  const body = new FormData();
  for (const [path, file] of files) body.append("file", file, encodeURIComponent(path));
  notify("Reading the files…");
  const response = await request("upload", { method: "POST", body });
  if (response) notify(await response.text());
}

$("#files").onchange = async ({ target }) => {
  if (target.files.length) await upload([...target.files].map((file) => [file.name, file]));
  target.value = "";
};
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", async (event) => {
  event.preventDefault();
  const items = [...event.dataTransfer.items].filter(({ kind }) => kind === "file");
  if (!items.length) return;
  location.hash = "#sensor";
  const reading = items.map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? filesIn(entry) : [[file.name, file]];
  });
  try {
    await upload((await Promise.all(reading)).flat());
  } catch {
    notify("The browser cannot read that. Make a .zip of it, and drop the .zip.", true);
  }
});
