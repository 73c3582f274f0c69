// Plays the part of other people's firmware, at the level of the chip's registers.
//
//   node pico_usb.mjs flash | usb

import assert from "node:assert/strict";
import { Chip, FLASH, RAM } from "../../host/mlpbp/hardware/virtual/pico_chip.mjs";
import { startTheirs } from "../../host/mlpbp/hardware/virtual/pico_firmware.mjs";

// A ROM with nothing but a table of two functions.
const rom = Buffer.alloc(16384);
rom.writeUInt16LE(0x80, 0x14);
rom.write("RE\x01\x10RP\x01\x20", 0x80, "latin1");
const [chip, received, sent] = [new Chip([]), [], []];
const deliver = startTheirs(chip, received, sent, rom);

function flash() {
  const WFI = 0xbf30;
  const call = (address, ...values) => {
    chip.writeUint16(RAM, WFI);
    chip.core.registers.set(values);
    Object.assign(chip.core, { PC: address, LR: RAM | 1, waiting: false });
    chip.run(1e6);
    assert.equal(chip.core.PC, RAM + 2);
    return chip.readUint32(FLASH + 0x3000);
  };
  chip.writeUint32(RAM + 256, 0x1234ff0f);
  assert.equal(call(0x2000, 0x3000, RAM + 256, 256), 0x1234ff0f);
  chip.writeUint32(RAM + 256, 0xffff0fff);
  assert.equal(call(0x2000, 0x3000, RAM + 256, 256), 0x12340f0f); // programming only clears bits
  assert.equal(call(0x1000, 0x3000, 4096), 0xffffffff);
}

function usb() {
  const [DPRAM, AVAILABLE, FULL, DOUBLE] = [0x50100000, 1 << 10, 1 << 15, 1 << 30];
  const start = (control, value) => {
    chip.writeUint32(DPRAM + control, value);
    chip.clock.tick(1e6);
  };
  const answer = (...bytes) => {
    chip.usbDPRAM.set(bytes, 0x100);
    start(0x80, AVAILABLE | FULL | bytes.length);
  };
  const header = [9, 2, 32, 0, 1, 1, 0, 0x80, 50];
  answer();
  answer(...header);
  // A serial port: endpoint 1 out, and endpoint 2 in.
  answer(...header, 9, 4, 0, 0, 2, 10, 0, 0, 0, 7, 5, 1, 2, 64, 0, 0, 7, 5, 0x82, 2, 64, 0, 0);

  const text = Array.from({ length: 70 }, (_, i) => i);
  chip.usbDPRAM.set(text, 0x200);
  chip.writeUint32(DPRAM + 0x10, DOUBLE | 0x200);
  start(0x90, ((AVAILABLE | FULL | 6) << 16) | AVAILABLE | FULL | 64);
  assert.deepEqual(sent, text);

  chip.writeUint32(DPRAM + 0x0c, 0x180);
  start(0x8c, AVAILABLE | 64);
  deliver();
  chip.clock.tick(1e6);
  assert.equal(chip.readUint32(DPRAM + 0x8c) & FULL, 0, "a read waits for bytes");
  received.push(...text);
  deliver();
  chip.clock.tick(1e6);
  assert.equal(chip.readUint32(DPRAM + 0x8c), FULL | 64);
  assert.deepEqual([...chip.usbDPRAM.subarray(0x180, 0x1c0), ...received], text);
}

({ flash, usb })[process.argv[2]]();
