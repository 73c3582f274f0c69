// An Arduino Mega 2560: avr8js's processor, with the peripherals that the firmware uses.
// Standard input and output are its UART.
//
//   node mega.mjs FLASH EEPROM [PROBE]
//
// FLASH and EEPROM are files of raw bytes. PROBE gets a line "CYCLE LEVEL" for each edge of pin 22.

import fs from "node:fs";
import { runUntilSleep } from "./mega_dispatch.mjs";
import avr8js from "./vendor/avr8js/dist/cjs/index.js";

const [PORTA, GPIOR2, TCNT1, TCNT3] = [0x22, 0x4b, 0x84, 0x94];
const [UCSR0A, UDR0, RXC, UDRE] = [0xc0, 0xc6, 0x80, 0x20];
const [FLASH_BYTES, RAMEND, RX_VECTOR] = [0x40000, 0x21ff, 0x32];

const [flashFile, eepromFile, probeFile] = process.argv.slice(2);
const flash = new Uint8Array(FLASH_BYTES).fill(0xff);
flash.set(fs.readFileSync(flashFile));
const cpu = new avr8js.CPU(new Uint16Array(flash.buffer), RAMEND + 1 - 0x100);
cpu.data[GPIOR2] = "V".charCodeAt(0); // the firmware passes this on, so results can say "virtual"

// avr8js's timers tick with every cycle. Working the count out when it is read is twice as fast.
function addTimer(address, prescaler) {
  let zeroAt = 0;
  const ticks = () => Math.floor(cpu.cycles / prescaler);
  cpu.writeHooks[address] = (low) => {
    zeroAt = ticks() - (cpu.data[address + 1] * 256 + low);
  };
  cpu.readHooks[address] = () => {
    const count = (ticks() - zeroAt) % 65536;
    cpu.data[address + 1] = count >> 8;
    return count & 255;
  };
}
addTimer(TCNT1, 1);
addTimer(TCNT3, 1024);

// Each byte goes to the file at once, so killing this process is a true power cut.
const eeprom = new avr8js.EEPROMMemoryBackend(4096);
eeprom.memory.set(fs.readFileSync(eepromFile));
const eepromHandle = fs.openSync(eepromFile, "r+");
eeprom.writeMemory = (address, value) => {
  eeprom.memory[address] &= value;
  fs.writeSync(eepromHandle, eeprom.memory, address, 1, address);
};
new avr8js.AVREEPROM(cpu, eeprom);

let edges = "";
if (probeFile) {
  cpu.writeHooks[PORTA] = (value, old) => {
    if ((value ^ old) & 1) edges += `${cpu.cycles} ${value & 1}\n`;
  };
}

// Bytes take no time on this wire.
const received = Buffer.alloc(4096);
let [next, end, sent] = [0, 0, []];
cpu.readHooks[UCSR0A] = () => UDRE | (next < end ? RXC : 0);
cpu.readHooks[UDR0] = () => received[next++];
cpu.writeHooks[UDR0] = (byte) => void sent.push(byte);

// The firmware sleeps only to wait for a byte, and so do we.
function sleep() {
  if (edges) fs.appendFileSync(probeFile, edges);
  try {
    if (sent.length) fs.writeSync(1, Buffer.from(sent));
    [next, end, sent, edges] = [0, fs.readSync(0, received), [], ""];
  } catch {
    end = 0;
  }
  if (end === 0) process.exit(); // the host has gone
  cpu.pc++;
  avr8js.avrInterrupt(cpu, RX_VECTOR);
}

for (;;) {
  runUntilSleep(cpu);
  sleep();
}
