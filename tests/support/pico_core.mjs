// Compares the Pico's fast core with an untouched rp2040js, and prints how much was compared.
//
//   node pico_core.mjs opcodes | firmware

import assert from "node:assert/strict";
import fs from "node:fs";
import { Chip, FLASH, RAM } from "../../host/mlpbp/hardware/virtual/pico_chip.mjs";
import { startOurs } from "../../host/mlpbp/hardware/virtual/pico_firmware.mjs";
import rp2040js from "../../host/mlpbp/hardware/virtual/vendor/rp2040js/dist/cjs/rp2040.js";

const IMAGE = "../../host/mlpbp/hardware/virtual/vendor/pico/micropython.bin";
const image = fs.readFileSync(new URL(IMAGE, import.meta.url));
const [ours, theirs] = [new Chip(image), new rp2040js.RP2040()];
theirs.bytes = ours.bytes;
theirs.flash.set(image);
theirs.bootrom.set(ours.bootrom);
theirs.sram.set(ours.sram);

let seed = 1;
const random = () => ((seed = (Math.imul(seed, 1664525) + 1013904223) | 0) ^ (seed >>> 15)) >>> 0;
const pick = (values) => values[random() % values.length];

function compare(what) {
  const [a, b] = [ours.core, theirs.core];
  if (a.APSR === b.APSR && a.registers.every((value, i) => value === b.registers[i])) return;
  assert.deepEqual(
    [...a.registers, a.APSR],
    [...b.registers, b.APSR],
    `after ${what.toString(16)}`,
  );
}

// In a few corners rp2040js departs from ARM's manual. There its result is put right.
function step(core) {
  const op = core.readUint16((core.PC &= ~1));
  const [a, b, carry] = [core.registers[op & 7], core.registers[(op >> 3) & 7], core.C];
  const [link, cycles] = [core.LR, core.executeInstruction()];
  if (op === 0x47f0) core.PC = link & ~1; // blx lr
  const base = (op >> 8) & 7; // stmia moves its base on, even if it stores it too
  if (op >> 11 === 0b11000 && op & (1 << base)) core.registers[base] += 4 * (cycles - 1);
  const name = { 0x102: "lsls", 0x103: "lsrs", 0x104: "asrs", 0x107: "rors" }[op >> 6];
  if (name && (b & 255) === 0) core.C = carry;
  if (name === "lsls" && (b & 255) > 32) core.C = false;
  const sum = { 0x105: (a | 0) + (b | 0) + carry, 0x106: (a | 0) - (b | 0) - !carry }[op >> 6];
  if (sum !== undefined) core.V = sum !== (sum | 0); // adcs and sbcs
  return cycles;
}

// Every opcode, from several random states. What follows it in memory stops the fast core.
function opcodes() {
  const [CODE, DATA, SIZE] = [RAM + 0x800, RAM + 0x1000, 0x800];
  const EDGES = [0, 1, 31, 32, 33, 255, 256, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
  const states = [
    () => random(),
    () => pick(EDGES),
    () => DATA + (random() & 0x3fc),
    (i) => (i % 2 ? DATA : 0) + (random() & 0x1fc), // a base and an offset
    (i) => (i % 2 ? 0 : pick([DATA, FLASH])) + (random() & 0x1ff),
  ];
  for (let at = 0; at < SIZE; at++) ours.sram[DATA - RAM + at] = random();
  theirs.sram.set(ours.sram);
  const done = new Set();
  for (let op = 0; op < 0x10000; op++) {
    for (const state of op >> 10 === 0b010000 ? Array(12).fill(states).flat() : states) {
      const registers = Array.from({ length: 16 }, (_, i) => state(i));
      [registers[13], registers[15]] = [DATA + 64 + (random() & 0xfc), CODE + (random() & 2)];
      const [flags, next] = [random(), op >> 11 === 0b11110 ? random() | 0xf800 : 0xffff];
      for (const { core } of [ours, theirs]) {
        core.registers.set(registers);
        core.APSR = flags;
        core.writeUint16(core.PC, op);
        core.writeUint16(core.PC + 2, next);
      }
      const cycles = ours.sprint(1);
      if (cycles) {
        assert.equal(cycles, step(theirs.core), `cycles of ${op.toString(16)}`);
        done.add(op);
      }
      compare(op); // an instruction that is left to rp2040js must have changed nothing
      assert(!Buffer.compare(...[ours, theirs].map((chip) => chip.sram.subarray(0x1000, 0x1800))));
    }
  }
  return done.size;
}

// MicroPython boots and computes on both, which are compared at every jump.
function firmware() {
  const script = "import math;print(sum(math.tanh(i/7) for i in range(40)),7**99//3**50,'end')\r";
  const said = [[], []];
  const deliveries = [ours, theirs].map((chip, i) =>
    startOurs(chip, [...Buffer.from(script)], said[i]),
  );
  let instructions = 0;
  while (!ours.core.waiting || !Buffer.from(said[0]).includes(" end\r\n")) {
    if (ours.core.waiting) deliveries.forEach((deliver) => deliver());
    if (ours.core.interruptsUpdated)
      [ours, theirs].forEach(({ core }) => core.checkForInterrupts());
    let cycles = ours.sprint(1) || ours.core.executeInstruction();
    for (; cycles > 0; instructions++) cycles -= step(theirs.core);
    assert.equal(cycles, 0);
    compare(ours.core.PC);
  }
  assert.deepEqual(said[0], said[1]);
  assert(!Buffer.compare(ours.sram, theirs.sram));
  return instructions;
}

console.log({ opcodes, firmware }[process.argv[2]]());
