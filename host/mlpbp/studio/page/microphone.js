// The computer's microphone. Its samples go to the server, which measures them as a chip would.
import { send, sendSamples } from "./server.js";

// A browser's help for telephone calls would make a sound unlike what a chip hears.
const AS_IT_IS = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const FAULTS = {
  NotAllowedError: "The browser may not use the microphone. Allow that in its address bar.",
  NotFoundError: "This computer has no microphone. Plug one in, or use the pad.",
};

let open = null;

export function closeMicrophone() {
  open?.stream?.getTracks().forEach((track) => track.stop());
  open?.context.close();
  open = null;
}

// Calls fail(text) if it cannot be opened, or is lost later.
export async function openMicrophone(fail) {
  const mine = (open = { context: new AudioContext() });
  try {
    await mine.context.audioWorklet.addModule("sampler.js");
    mine.stream = await navigator.mediaDevices.getUserMedia({ audio: AS_IT_IS });
  } catch (error) {
    if (open === mine)
      fail(FAULTS[error.name] ?? "The microphone does not open. Another program may have it.");
    return;
  }
  const [track] = mine.stream.getTracks();
  if (open !== mine) return track.stop(); // another sensor was chosen meanwhile
  track.onended = () => fail("The microphone was unplugged. Choose it again when it is back.");
  const sampler = new AudioWorkletNode(mine.context, "sampler", {
    numberOfOutputs: 0,
    channelCount: 1,
    channelCountMode: "explicit",
  });
  sampler.port.onmessage = ({ data }) => open === mine && sendSamples(data);
  send("source", { samples: mine.context.sampleRate });
  mine.context.createMediaStreamSource(mine.stream).connect(sampler);
}
