// A board's heap: of a fixed size, and with garbage collected in the midst of a script.
//
// The WebAssembly build collects only between commands, because it cannot see the pointers that its
// C functions hold in local variables. A debugger can. So when a collection is due, we copy those
// and the C stack to where the collector looks, and tell it that no command is running.

import { Session } from "node:inspector";

export const HEAP_BYTES = 32 * 2 ** 20;
const [LEAST_BYTES, MOST_BYTES] = [2 ** 17, 2 ** 22]; // to allocate between collections
const WORK_PER_COLLECTION = 4; // the ratio of their times to aim for

// Variables of the pinned build, which exports none: external_call_depth, gc_collect_pending and
// nlr_top. Their places were found by comparing its memory before, in and after a call.
const [CALL_DEPTH, COLLECTION_DUE, HANDLER] = [202448 / 4, 202452 / 4, 201444 / 4];
const STACK_WORDS = 65536 / 4; // from address 0

// Memory ran out where Python cannot raise MemoryError. The interpreter is of no more use.
export class Exhausted extends Error {}

const inspector = new Session();
inspector.connect();
inspector.post("Debugger.enable"); // before any WebAssembly runs, or it would hide its variables

// What a C function holds, and what the loader's `invoke_` functions are passing on to one.
const HELD = `[...Object.values(locals), ...Object.values(stack)]
  .filter(({ type }) => type === "i32").map(({ value }) => value)`;
const PASSED = "[...arguments]";

const processorTime = () => process.cpuUsage().user + process.cpuUsage().system;

function variablesOfRunningFunctions() {
  const found = [];
  inspector.once("Debugger.paused", ({ params }) => {
    for (const { callFrameId, functionName } of params.callFrames) {
      if (!/^(\$|invoke_)/.test(functionName)) continue;
      const expression = functionName.startsWith("$") ? HELD : PASSED;
      const question = { callFrameId, expression, returnByValue: true };
      inspector.post("Debugger.evaluateOnCallFrame", question, (_, answer) =>
        found.push(...answer.result.value),
      );
    }
    inspector.post("Debugger.resume");
  });
  debugger; // eslint-disable-line no-debugger
  return found;
}

export class Heap {
  #build;
  #words;
  #roots;
  #gc = null; // also null during a collection
  #allowance = 4 * LEAST_BYTES;
  #ended = 0;
  #full = false;

  // An instance of the interpreter that uses this heap.
  instantiate(compiled, imports) {
    const resize = imports.env.emscripten_resize_heap;
    imports.env.emscripten_resize_heap = (size) => {
      const grown = size >>> 0 < 1.5 * HEAP_BYTES && resize(size); // never a second heap
      this.#words = new Int32Array(this.#build.memory.buffer);
      this.#full ||= !grown;
      if (!grown && !this.#words[HANDLER]) throw new Exhausted();
      return grown;
    };
    const instance = new WebAssembly.Instance(compiled, imports);
    this.#build = instance.exports;

    // The loader looks a function up in this table at nearly every bytecode. It never changes.
    const table = this.#build.__indirect_function_table;
    const entries = Array.from({ length: table.length }, (_, index) => table.get(index));
    table.get = (index) => {
      if (this.#gc && this.#words[COLLECTION_DUE] & 1) this.#collect();
      return entries[index];
    };
    return instance;
  }

  // `roots` is the address of a bytearray with room for two stacks. `gc` has Python functions.
  start(roots, gc) {
    [this.#roots, this.#gc] = [roots / 4, gc];
    gc.threshold(this.#allowance);
  }

  #collect() {
    const [words, gc, begun] = [this.#words, this.#gc, processorTime()];
    const roots = words.subarray(this.#roots, this.#roots + 2 * STACK_WORDS).fill(0);
    roots.set(words.subarray(this.#build.emscripten_stack_get_current() / 4, STACK_WORDS));
    roots.set(variablesOfRunningFunctions(), STACK_WORDS);
    const depth = words[CALL_DEPTH];
    [this.#gc, words[CALL_DEPTH]] = [null, 0];
    if (this.#full) gc.freeReserve(); // room for a traceback, and for the command that mends it
    gc.collect();

    // Collecting seldom is slow too: the allocator searches through all that came since the last time.
    const [worked, ended] = [begun - this.#ended, processorTime()];
    const factor = worked < WORK_PER_COLLECTION * (ended - begun) ? 2 : 0.5;
    this.#allowance = Math.min(Math.max(factor * this.#allowance, LEAST_BYTES), MOST_BYTES);
    gc.threshold(this.#allowance);
    [this.#gc, this.#words[CALL_DEPTH], this.#ended] = [gc, depth, ended];
  }
}
