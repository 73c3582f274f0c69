// The two ways to start a Pico. Each connects the firmware's serial port to the queues `received`
// and `sent`, and gives a function that passes on what it can of `received`.

import { FLASH } from "./pico_chip.mjs";
import { Disk } from "./pico_disk.mjs";
import usb from "./vendor/rp2040js/dist/cjs/usb/cdc.js";

const disk = new Disk(); // it outlasts a reset

// Our own firmware needs no boot ROM, and talks on UART0.
export function startOurs(chip, received, sent) {
  chip.core.VTOR = FLASH;
  chip.core.reset();
  disk.attach(chip);
  const [uart] = chip.uart;
  uart.onByte = (byte) => sent.push(byte);
  return () => {
    const room = uart.rxFIFO.size - uart.rxFIFO.itemCount;
    for (const byte of received.splice(0, room)) uart.feedByte(byte);
  };
}

// Anyone else's starts in its boot sector, calls the boot ROM, and talks over USB.
export function startTheirs(chip, received, sent, rom) {
  new Uint8Array(chip.bootrom.buffer, chip.bootrom.byteOffset).set(rom);
  chip.core.reset();
  chip.core.PC = FLASH;
  replaceFlashFunctions(chip);
  return connectUsb(chip.usbCtrl, received, sent);
}

// rp2040js has no flash chip for the ROM to command. So the ROM's functions that erase and program
// it become a breakpoint and a return, and the breakpoint does the work.
function replaceFlashFunctions(chip) {
  const [TABLE, BKPT, BX_LR] = [0x14, 0xbe00, 0x4770];
  const r = chip.core.registers;
  const replacements = {
    RE: () => chip.bytes(FLASH + r[0], r[1]).fill(0xff),
    RP: () => chip.bytes(r[1], r[2]).forEach((byte, i) => (chip.flash[r[0] + i] &= byte)),
  };
  const byAddress = new Map();
  for (let entry = chip.readUint16(TABLE); chip.readUint16(entry); entry += 4) {
    const name = String.fromCharCode(chip.readUint8(entry), chip.readUint8(entry + 1));
    const address = chip.readUint16(entry + 2) & ~1;
    if (!replacements[name]) continue;
    chip.writeUint16(address, BKPT);
    chip.writeUint16(address + 2, BX_LR);
    byAddress.set(address + 2, replacements[name]);
  }
  const trap = chip.onBreak;
  chip.onBreak = () => (byAddress.get(chip.core.PC) ?? trap)();
}

function connectUsb(controller, received, sent) {
  const serial = new usb.USBCDC(controller);
  serial.onSerialData = (bytes) => sent.push(...bytes);

  // rp2040js sends the second of two buffers first.
  const start = controller.DPRAMUpdated.bind(controller);
  controller.DPRAMUpdated = (offset, value) => {
    const queue = controller.endpointWriteAlarms[serial.inEndpoint]?.buffers ?? [];
    const waiting = queue.length;
    start(offset, value);
    queue.push(...queue.splice(waiting).reverse());
  };

  // It also answers every read at once, even with nothing, which keeps the firmware busy.
  let wanted = 0;
  controller.onEndpointRead = (endpoint, count) => {
    if (endpoint === serial.outEndpoint) wanted = count;
  };
  return () => {
    if (!wanted || !received.length) return;
    controller.endpointReadDone(serial.outEndpoint, Uint8Array.from(received.splice(0, wanted)));
    wanted = 0;
  };
}
