// A Raspberry Pi Pico. Standard input and output are its serial port.
//
//   node pico.mjs

import fs from "node:fs";
import { Chip, FLASH, HardFault } from "./pico_chip.mjs";
import { Disk } from "./pico_disk.mjs";

const SLICE_NANOS = 2e6; // between looks at the serial port
const [received, sent, disk] = [[], [], new Disk()];

function powerOn() {
  const chip = new Chip();
  chip.flash.set(fs.readFileSync(`${import.meta.dirname}/vendor/pico/micropython.bin`));
  chip.core.VTOR = FLASH;
  chip.core.reset();
  disk.attach(chip);
  chip.uart[0].onByte = (byte) => sent.push(byte);
  return chip;
}

let chip = powerOn();
let wake = () => {};
process.stdin.on("data", (bytes) => {
  for (const byte of bytes) received.push(byte);
  wake();
});
process.stdin.on("close", process.exit);

// A sleeping chip keeps this computer's time, or `sleep` would end at once.
async function sleep() {
  const [start, nanos] = [performance.now(), Math.min(chip.nanosToAlarm, 1e9)];
  let timer;
  await new Promise((resolve) => (timer = setTimeout((wake = resolve), nanos / 1e6)));
  clearTimeout(timer);
  chip.clock.tick(Math.min(nanos, Math.ceil(performance.now() - start) * 1e6));
}

for (;;) {
  try {
    const end = chip.clock.nanos + SLICE_NANOS;
    do {
      const uart = chip.uart[0];
      while (received.length && !uart.rxFIFO.full) uart.feedByte(received.shift());
      chip.run(SLICE_NANOS / 4);
    } while (chip.clock.nanos < end && (!chip.core.waiting || received.length));
  } catch (error) {
    if (!(error instanceof HardFault)) throw error;
    sent.push(...Buffer.from(`\r\nHard fault: ${error.message}. The board resets.\r\n`));
    chip = powerOn();
  }
  if (sent.length) fs.writeSync(1, Buffer.from(sent.splice(0)));
  await (chip.core.waiting && !received.length ? sleep() : new Promise(setImmediate));
}
