// The virtual MicroPython board's UART: standard input and output, with a Ctrl-C interrupt.
//
// A second thread listens, because the interpreter may be in an endless loop. It breaks into that
// loop as a debugger would, through V8's inspector, inside this process and with no port open.

import fs from "node:fs";
import { Session } from "node:inspector";
import {
  MessageChannel,
  Worker,
  isMainThread,
  receiveMessageOnPort,
  workerData,
} from "node:worker_threads";

const [CTRL_C, LINE_FEED, ENTER] = [3, 10, 13];
const [CHUNKS, CTRL_CS] = [0, 1]; // the counters that the threads share

export class Uart {
  #counters = new Int32Array(new SharedArrayBuffer(8));
  #channel = new MessageChannel();
  #chunk = [];
  #position = 0;
  #ctrlCsRead = 0;
  #ctrlCsHandled = 0;
  #output = [];
  #previous = 0;

  // Called in the midst of whatever is running, soon after a Ctrl-C arrives.
  onCtrlC = () => {};

  constructor() {
    globalThis.uartInterrupt = () => this.onCtrlC();
    const port = this.#channel.port2;
    const options = { workerData: { counters: this.#counters, port }, transferList: [port] };
    new Worker(new URL(import.meta.url), options);
  }

  // The next byte, however long it takes.
  read() {
    while (this.#position === this.#chunk.length) {
      const chunks = Atomics.load(this.#counters, CHUNKS);
      const received = receiveMessageOnPort(this.#channel.port1);
      if (received) [this.#chunk, this.#position] = [received.message, 0];
      else Atomics.wait(this.#counters, CHUNKS, chunks);
    }
    const byte = this.#chunk[this.#position++];
    if (byte === CTRL_C) this.#ctrlCsRead++;
    return byte;
  }

  // Whether a Ctrl-C is waiting, unread. Each is reported once.
  takeCtrlC() {
    const arrived = Atomics.load(this.#counters, CTRL_CS);
    const waiting = arrived > Math.max(this.#ctrlCsRead, this.#ctrlCsHandled);
    this.#ctrlCsHandled = arrived;
    return waiting;
  }

  // Wait, but not past a Ctrl-C.
  nap(milliseconds) {
    const known = Math.max(this.#ctrlCsRead, this.#ctrlCsHandled);
    Atomics.wait(this.#counters, CTRL_CS, known, milliseconds);
  }

  // Queue a byte for `flush`. A board ends its lines with CR LF.
  put(byte) {
    if (byte === LINE_FEED && this.#previous !== ENTER) this.#output.push(ENTER);
    this.#output.push(byte);
    this.#previous = byte;
  }

  flush() {
    const bytes = Buffer.from(this.#output.splice(0));
    try {
      for (let sent = 0; sent < bytes.length;) sent += fs.writeSync(1, bytes, sent);
    } catch {
      powerOff();
    }
  }

  print(text) {
    for (const byte of Buffer.from(text)) this.put(byte);
    this.flush();
  }
}

// From either thread, whatever the other is doing.
function powerOff() {
  process.kill(process.pid, "SIGKILL");
}

function listen({ counters, port }) {
  const input = fs.createReadStream("", { fd: 0 });
  input.on("end", powerOff).on("error", powerOff);
  input.on("data", (chunk) => {
    const ctrlCs = chunk.filter((byte) => byte === CTRL_C).length;
    Atomics.add(counters, CTRL_CS, ctrlCs);
    port.postMessage(new Uint8Array(chunk));
    Atomics.add(counters, CHUNKS, 1);
    Atomics.notify(counters, CHUNKS);
    if (ctrlCs) {
      Atomics.notify(counters, CTRL_CS);
      const inspector = new Session();
      inspector.connectToMainThread();
      inspector.post("Runtime.evaluate", { expression: "uartInterrupt()" });
      inspector.disconnect(); // or each pause in micropython_heap.mjs would wait for this session
    }
  });
}

if (!isMainThread) listen(workerData);
