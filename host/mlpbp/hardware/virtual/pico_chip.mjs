// An RP2040: rp2040js, with most instructions run by our faster core (pico_firmware/core.c).

import fs from "node:fs";
import rp2040js from "./vendor/rp2040js/dist/cjs/rp2040.js";

export const [FLASH, RAM] = [0x10000000, 0x20000000];
const WATCHDOG = 0x40058;
const wasm = new WebAssembly.Module(
  fs.readFileSync(`${import.meta.dirname}/vendor/pico/core.wasm`),
);

// A hard fault, with its cause, or a reset by the watchdog, with none.
export class Halt extends Error {}

export class Chip extends rp2040js.RP2040 {
  constructor(image) {
    super();
    this.fast = new WebAssembly.Instance(wasm).exports;
    const shared = (View, name, length) =>
      new View(this.fast.memory.buffer, +this.fast[name], length);
    this.core.registers = shared(Uint32Array, "r", 16);
    this.flags = shared(Int32Array, "flags", 1);
    this.misaligned = shared(Uint32Array, "misaligned", 1);
    const sizes = { rom: this.bootrom.byteLength, flash: this.flash.length, ram: this.sram.length };
    for (const [name, size] of Object.entries(sizes)) shared(Uint8Array, name, size + 4).fill(0xff);
    this.bootrom = shared(Uint32Array, "rom", this.bootrom.length);
    this.sram = shared(Uint8Array, "ram", this.sram.length);
    this.sramView = shared(DataView, "ram", this.sram.length);
    this.flash = shared(Uint8Array, "flash", this.flash.length);
    this.flash.set(image);
    this.flashView = shared(DataView, "flash", this.flash.length);

    // rp2040js only logs these faults, and goes on.
    const ignore = () => {};
    const warn = (part, message) => {
      if (part === "CortexM0Core") this.fault("an instruction that the Cortex-M0+ lacks");
      const address = message.match(/address: ([23]\w{7})$/)?.[1];
      if (address) this.fault(`an access to 0x${address}, past the end of RAM`);
    };
    this.logger = { debug: ignore, info: ignore, error: ignore, warn };
    this.onBreak = () => this.fault("a trap");
    this.peripherals[WATCHDOG].onWatchdogTrigger = () => {
      throw new Halt();
    };
  }

  fault(cause) {
    throw new Halt(`${cause}, near 0x${this.core.PC.toString(16)}`);
  }

  // The bytes at an address in flash or RAM.
  bytes(address, count) {
    const [memory, start] =
      address < RAM ? [this.flash, address - FLASH] : [this.sram, address - RAM];
    return Buffer.from(memory.buffer, memory.byteOffset + start, count);
  }

  // Runs the fast core alone, and gives the cycles that it spent.
  sprint(cycles) {
    this.flags[0] = this.core.APSR;
    const spent = this.fast.run(cycles);
    this.core.APSR = this.flags[0];
    return spent;
  }

  // Runs until it sleeps, or for about `nanos` of its own time.
  run(nanos) {
    const { core, clock } = this;
    for (const end = clock.nanos + nanos; clock.nanos < end;) {
      // This also wakes a core that went to sleep with an interrupt pending.
      if ((core.interruptsUpdated || core.waiting) && core.checkForInterrupts())
        core.waiting = false;
      if (core.waiting) return;
      const cycleNanos = 1e9 / this.clkSys;
      const budget = Math.ceil(Math.min(nanos, this.nanosToAlarm) / cycleNanos) || 1;
      const spent = this.sprint(budget);
      if (this.misaligned[0])
        this.fault(`a misaligned access to 0x${this.misaligned[0].toString(16)}`);
      clock.tick(spent * cycleNanos);
      if (spent < budget && !core.waiting) clock.tick(core.executeInstruction() * cycleNanos);
    }
  }

  get nanosToAlarm() {
    return this.clock.nextAlarm ? this.clock.nanosToNextAlarm : Infinity;
  }
}
