// Runs in the browser's audio thread, and hands the microphone's samples over in 16-bit blocks.
/* global AudioWorkletProcessor, registerProcessor, sampleRate */

const BLOCK_SECONDS = 0.064;

class Sampler extends AudioWorkletProcessor {
  block = new Int16Array(Math.round(BLOCK_SECONDS * sampleRate));
  filled = 0;

  process([channels]) {
    for (const sample of channels[0] ?? []) {
      this.block[this.filled++] = Math.round(32767 * Math.max(-1, Math.min(1, sample)));
      if (this.filled === this.block.length) {
        this.port.postMessage(this.block);
        this.filled = 0;
      }
    }
    return true;
  }
}

registerProcessor("sampler", Sampler);
