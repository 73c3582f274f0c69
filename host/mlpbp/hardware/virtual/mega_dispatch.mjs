// Makes avr8js faster, with the same results and the same cycle counts.
//
// avr8js finds each instruction in a chain of a hundred `if`s, every time that it runs. Here the
// same branches become the cases of a `switch`, and the chain is asked once for each opcode.

import avr8js from "./vendor/avr8js/dist/cjs/index.js";

const SLEEP = 0x9588;
const BRANCH = /^ {4}(?:else )?if (\([^]*?\)) \{$([^]*?)^ {4}\}$/gm;

const branches = [...avr8js.avrInstruction.toString().matchAll(BRANCH)];
const chain = branches.map(([, test], index) => `if ${test} return ${index + 1};`).join("\n");
const cases = branches.map(([, , code], index) => `case ${index + 1}: {${code}} break;`).join("\n");

const known = new Uint8Array(0x10000);
const find = new Function("opcode", `${chain} return 255;`);

// LDS, STS, JMP and CALL. avr8js's branches call this by name.
const isTwoWordInstruction = (opcode) =>
  (opcode & 0xfc0f) === 0x9000 || (opcode & 0xfe0c) === 0x940c;

// It returns now and then, so that the JavaScript engine can swap in an optimised version.
const runSome = new Function(
  "cpu, known, find, isTwoWordInstruction",
  `const { data, progMem } = cpu;
  let pc = cpu.pc;
  for (let turn = 0; turn < 1000 && progMem[pc] !== ${SLEEP}; turn++) {
    const opcode = progMem[pc];
    switch ((known[opcode] ||= find(opcode))) {
      ${cases.replaceAll("cpu.data[", "data[").replace(/cpu\.pc\b/g, "pc")}
    }
    pc = (pc + 1) & (progMem.length - 1);
    cpu.cycles++;
    if (cpu.nextClockEvent) break;
  }
  cpu.pc = pc;`,
);

export function runUntilSleep(cpu) {
  while (cpu.progMem[cpu.pc] !== SLEEP) {
    runSome(cpu, known, find, isTwoWordInstruction);
    cpu.tick();
  }
}
