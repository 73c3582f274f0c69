// MicroPython's WebAssembly build, changed where it differs from a board.

import fs from "node:fs";
import { loadMicroPython } from "./vendor/micropython/micropython.mjs";

const WASM = new URL("vendor/micropython/micropython-ulab.wasm", import.meta.url);
const STARTUP = fs.readFileSync(new URL("micropython_startup.py", import.meta.url), "utf8");

// This build collects garbage only between commands, and would grow without end during one.
const MEMORY_LIMIT = 300 * 2 ** 20;

// Emscripten's error numbers and a board's: EACCES, EEXIST, EINVAL, EISDIR, ENOENT, ENOTDIR and
// ENOTEMPTY, for which a board's file system says EACCES.
const ERRNO = { 2: 13, 20: 17, 28: 22, 31: 21, 44: 2, 54: 20, 55: 13 };

const compiled = new WebAssembly.Module(fs.readFileSync(WASM));

// The loader checks this table at nearly every bytecode, though it never changes.
function remember(table) {
  const entries = Array.from({ length: table.length }, (_, index) => table.get(index));
  table.get = (index) => entries[index];
}

// The loader has no option for wrapping the interpreter's imports, so we step in as it links them.
function load(uart) {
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
    const [resize, write] = [env.emscripten_resize_heap, wasi.fd_write];
    env.emscripten_resize_heap = (size) => size >>> 0 <= MEMORY_LIMIT && resize(size);
    wasi.fd_write = (...values) => {
      const result = write(...values);
      uart.flush();
      return result;
    };
    const instance = new WebAssembly.Instance(compiled, imports);
    remember(instance.exports.__indirect_function_table);
    return { instance };
  };
  const put = (bytes) => uart.put(bytes[0]);
  const streams = { stdin: () => uart.read(), stdout: put, stderr: put, linebuffer: false };
  return loadMicroPython({ url: WASM.href, ...streams });
}

export class Interpreter {
  #python;
  #uart;
  #running = false;
  #interrupted = false;

  // A fresh interpreter. `files` is what `files()` gave.
  static async boot(uart, files = []) {
    return new Interpreter(await load(uart), uart, files);
  }

  constructor(python, uart, files) {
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
    return this.#interruptibly(() => this.#execute(source));
  }

  runIfPresent(name) {
    const file = this.files().find(([path, content]) => content && path === `/${name}`);
    if (file) this.#uart.print(this.run(Buffer.from(file[1]).toString()));
  }

  // Start the friendly REPL.
  prompt() {
    this.#python.replInit();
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

  #interruptibly(work) {
    [this.#running, this.#interrupted] = [true, false];
    this.#checkForCtrlC();
    const result = work();
    this.#running = false;
    // The exception is raised at the next jump. If the work had none left, use it up here.
    if (this.#interrupted) this.#execute("[0 for _ in 'ab']");
    return result;
  }

  #checkForCtrlC() {
    if (this.#running && this.#uart.takeCtrlC()) {
      this.#interrupted = true;
      this.#python._module._mp_sched_keyboard_interrupt();
    }
  }
}
