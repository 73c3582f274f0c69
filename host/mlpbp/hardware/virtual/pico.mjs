// A Raspberry Pi Pico. Standard input and output are its serial port.
//
//   node pico.mjs FLASH [BOOT_ROM]
//
// Both are files of raw bytes. Our own firmware goes without the second.

import fs from "node:fs";
import { Chip, Halt } from "./pico_chip.mjs";
import { startOurs, startTheirs } from "./pico_firmware.mjs";

const MILLISECOND = 1e6; // the chip's clock counts nanoseconds
const [image, rom] = process.argv.slice(2).map((file) => fs.readFileSync(file));
const [received, sent] = [[], []];

let wake = () => {};
process.stdin.on("data", (bytes) => {
  for (const byte of bytes) received.push(byte);
  wake();
});
process.stdin.on("close", () => process.exit());

function flush() {
  try {
    if (sent.length) fs.writeSync(1, Buffer.from(sent.splice(0)));
  } catch {
    process.exit(); // the host has gone
  }
}

// A busy chip runs as fast as it can. A sleeping one keeps this computer's time, or its clock would
// leap ahead. Naps too short for a timer are owed, until they add up.
let owed = 0;
async function sleep(chip) {
  const [start, nanos] = [performance.now(), Math.min(chip.nanosToAlarm, 1000 * MILLISECOND)];
  if ((owed += nanos) < MILLISECOND) return chip.clock.tick(nanos);
  let timer;
  await new Promise((resolve) => (timer = setTimeout((wake = resolve), owed / MILLISECOND)));
  clearTimeout(timer);
  owed = 0;
  chip.clock.tick(Math.min(nanos, Math.ceil(performance.now() - start) * MILLISECOND));
}

async function run(chip) {
  const deliver = (rom ? startTheirs : startOurs)(chip, received, sent, rom);
  for (;;) {
    chip.run(MILLISECOND);
    flush();
    deliver();
    await (chip.core.waiting ? sleep(chip) : new Promise(setImmediate));
  }
}

for (let chip = new Chip(image); ; chip = new Chip(chip.flash)) {
  const halt = await run(chip).catch((error) => error);
  if (!(halt instanceof Halt)) throw halt;
  if (halt.message) {
    sent.push(...Buffer.from(`\r\nHard fault: ${halt.message}. Any key resets the board.\r\n`));
    flush();
    await new Promise((resolve) => (wake = resolve));
  }
  received.length = 0;
}
