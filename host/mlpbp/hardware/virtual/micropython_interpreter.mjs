// MicroPython's WebAssembly build, changed where it differs from a board.

import fs from "node:fs";
import { Exhausted, HEAP_BYTES, Heap } from "./micropython_heap.mjs";
import { loadMicroPython } from "./vendor/micropython/micropython.mjs";

const WASM = new URL("vendor/micropython/micropython-ulab.wasm", import.meta.url);
const STARTUP = fs.readFileSync(new URL("micropython_startup.py", import.meta.url), "utf8");

// Emscripten's error numbers and a board's: EACCES, EEXIST, EINVAL, EISDIR, ENOENT, ENOTDIR and
// ENOTEMPTY, for which a board's file system says EACCES.
const ERRNO = { 2: 13, 20: 17, 28: 22, 31: 21, 44: 2, 54: 20, 55: 13 };

const OUT_OF_MEMORY = "MemoryError: no memory is left at all, so the board starts afresh\n";

const compiled = new WebAssembly.Module(fs.readFileSync(WASM));

// The loader has no option for wrapping the interpreter's imports, so we step in as it links them.
function load(uart, heap) {
  WebAssembly.instantiate = async (_, imports) => {
    const { env, wasi_snapshot_preview1: wasi } = imports;
    for (const [name, call] of Object.entries(env)) {
      if (!name.startsWith("__syscall_")) continue;
      env[name] = (...values) => {
        const result = call(...values);
        return (-result) in ERRNO ? -ERRNO[-result] : result;
      };
    }
    env.mp_js_ticks_ms = () => performance.now() * 1000; // see micropython_startup.py
    const write = wasi.fd_write;
    wasi.fd_write = (...values) => {
      const result = write(...values);
      uart.flush();
      return result;
    };
    return { instance: heap.instantiate(compiled, imports) };
  };
  const put = (bytes) => uart.put(bytes[0]);
  const streams = { stdin: () => uart.read(), stdout: put, stderr: put, linebuffer: false };
  return loadMicroPython({ url: WASM.href, heapsize: HEAP_BYTES, ...streams });
}

export class Interpreter {
  #python;
  #uart;
  #running = false;
  #interrupted = false;
  spent = false; // whether it has run out of memory beyond recovery

  // A fresh interpreter. `files` is what `files()` gave.
  static async boot(uart, files = []) {
    const heap = new Heap();
    return new Interpreter(await load(uart, heap), heap, uart, files);
  }

  constructor(python, heap, uart, files) {
    [this.#python, this.#uart] = [python, uart];
    uart.onCtrlC = () => this.#checkForCtrlC();

    const { FS } = python;
    FS.root.contents = Object.create(null); // hide Emscripten's /dev, /home, /proc and /tmp
    FS.nameTable.fill(undefined);
    for (const [path, content] of files) {
      if (content) FS.writeFile(path, content);
      else FS.mkdir(path);
    }

    python.registerJsModule("_board", {
      key: () => uart.read(),
      start_collecting: (roots, collect, threshold, freeReserve) =>
        heap.start(roots, { collect, threshold, freeReserve }),
      nap: (milliseconds) => {
        uart.nap(milliseconds);
        this.#checkForCtrlC();
      },
    });
    python.runPython(`exec(${JSON.stringify(STARTUP)}, {})`);
  }

  // [path, content] for each file, and [path] for each folder before what it holds.
  files(folder = "") {
    const { FS } = this.#python;
    const names = FS.readdir(`${folder}/`).filter((name) => name !== "." && name !== "..");
    return names.flatMap((name) => {
      const path = `${folder}/${name}`;
      return FS.isDir(FS.stat(path).mode)
        ? [[path], ...this.files(path)]
        : [[path, FS.readFile(path)]];
    });
  }

  // Returns the traceback, or "".
  run(source) {
    return this.#interruptibly(() => this.#execute(source)) ?? OUT_OF_MEMORY;
  }

  runIfPresent(name) {
    const file = this.files().find(([path, content]) => content && path === `/${name}`);
    if (file) this.#uart.print(this.run(Buffer.from(file[1]).toString()));
  }

  // Start the friendly REPL.
  prompt() {
    this.#interruptibly(() => this.#python.replInit());
  }

  // Press a key in the friendly REPL. Returns true if that asks for a soft reset.
  type(byte) {
    return this.#interruptibly(() => this.#python.replProcessChar(byte)) !== 0;
  }

  #execute(source) {
    try {
      this.#python.runPython(source);
      return "";
    } catch (error) {
      if (error.name !== "PythonError") throw error;
      return error.type === "SystemExit" ? "" : error.message;
    }
  }

  // Gives what `work` gives, or nothing if that leaves the interpreter spent.
  #interruptibly(work) {
    if (this.spent) return;
    [this.#running, this.#interrupted] = [true, false];
    this.#checkForCtrlC();
    try {
      const result = work();
      this.#running = false;
      // The exception is raised at the next jump. If the work had none left, use it up here.
      if (this.#interrupted) this.#execute("[0 for _ in 'ab']");
      return result;
    } catch (error) {
      if (!(error instanceof Exhausted)) throw error;
      [this.#running, this.spent] = [false, true];
    }
  }

  #checkForCtrlC() {
    if (this.#running && this.#uart.takeCtrlC()) {
      this.#interrupted = true;
      this.#python._module._mp_sched_keyboard_interrupt();
    }
  }
}
