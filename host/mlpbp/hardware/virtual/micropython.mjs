// A MicroPython board: the WebAssembly interpreter behind the REPL that a real board offers.
//
// The interpreter's own REPL does the friendly mode. Its raw mode cannot decline raw-paste or
// survive a soft reset, so that mode is done here.

import { Interpreter } from "./micropython_interpreter.mjs";
import { Uart } from "./micropython_uart.mjs";

const [CTRL_A, CTRL_B, CTRL_C, CTRL_D, CTRL_E, ENTER] = [1, 2, 3, 4, 5, 13];
const RAW_BANNER = "raw REPL; CTRL-B to exit\r\n>";

const uart = new Uart();
let python = await Interpreter.boot(uart);

async function softReset() {
  uart.print("MPY: soft reboot\r\n");
  python = await Interpreter.boot(uart, python.files());
  python.runIfPresent("boot.py");
}

// For people. Returns on Ctrl-A.
async function friendlyRepl() {
  python.prompt();
  for (let blank = true; ;) {
    const byte = uart.read();
    if (byte === CTRL_A && blank) return uart.print("\r\n");
    if (python.type(byte)) {
      await softReset();
      python.runIfPresent("main.py");
      python.prompt();
    }
    blank = byte === ENTER || byte === CTRL_C || (blank && byte < 32);
  }
}

// For programs: source, then Ctrl-D, gives "OK", output, Ctrl-D, traceback, Ctrl-D.
// Returns on Ctrl-B.
async function rawRepl() {
  uart.print(RAW_BANNER);
  for (let line = []; ;) {
    const byte = uart.read();
    if (byte === CTRL_B) return uart.print("\r\n");
    if (byte === CTRL_A) {
      const offersRawPaste = line.length === 2 && line[0] === CTRL_E;
      uart.print(offersRawPaste ? "R\x00" : RAW_BANNER);
    } else if (byte === CTRL_D && line.length === 0) {
      uart.print("OK\r\n");
      await softReset();
      uart.print(RAW_BANNER);
    } else if (byte === CTRL_D) {
      uart.print("OK");
      const traceback = python.run(Buffer.from(line).toString());
      if (python.spent) python = await Interpreter.boot(uart, python.files());
      uart.print(`\x04${traceback}\x04>`);
    } else if (byte !== CTRL_C) {
      line.push(byte);
      continue;
    }
    line = [];
  }
}

for (;;) {
  await friendlyRepl();
  await rawRepl();
}
