// Loaded before the virtual Pico: each conversion gives the next sample of the file SOUND_SAMPLES.
// After its end they go on with the last one.

import fs from "node:fs";
import adc from "../../host/mlpbp/hardware/virtual/vendor/rp2040js/dist/cjs/peripherals/adc.js";

const samples = fs.readFileSync(process.env.SOUND_SAMPLES);
const complete = adc.RPADC.prototype.completeADCRead;
let place = 0;

adc.RPADC.prototype.completeADCRead = function () {
  complete.call(this, samples.readInt16LE(Math.min(place, samples.length - 2)), false);
  place += 2;
};
