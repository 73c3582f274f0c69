"""Build C for a Cortex-M0+, call its functions on an emulator, and count their cycles.

The emulator knows no time. So each instruction that it runs is priced by the table in ARM's
Cortex-M0+ manual, for memory with no wait states and a one-cycle multiplier.
"""

import struct
import subprocess
from bisect import bisect
from collections import Counter
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import unicorn
from unicorn import arm_const as arm

from mlpbp.files import FIRMWARE
from mlpbp.network import int8, q16
from mlpbp.network.model import computed
from mlpbp.network.settings import OUTPUT_ACTIVATIONS

FLASH, RAM, ROOM = 0x1000_0000, 0x2000_0000, 0x10_0000  # where each begins, and the size of both
RETURN, STACK_TOP = FLASH + ROOM - 4, RAM + ROOM
ARGUMENTS = arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2, arm.UC_ARM_REG_R3
KEPT = range(arm.UC_ARM_REG_R4, arm.UC_ARM_REG_R11 + 1)  # a function must give these back


def price(code):
    """The cycles of straight code, and whether its last branch costs one more when taken."""
    halves, cycles, half = iter(np.frombuffer(code, "<u2").tolist()), 0, 0
    for half in halves:
        if half >= 0xE800:  # bl, which has a second half
            cycles += 3
            next(halves)
        elif half >> 12 == 0xC:  # ldm, stm
            cycles += 1 + (half & 0xFF).bit_count()
        elif half & 0xF600 == 0xB400:  # push, pop; and 2 more to return
            cycles += 1 + (half & 0x1FF).bit_count() + 2 * (half >> 8 == 0xBD)
        elif 0x4700 <= half < 0xA000 or half >= 0xE000 or half & 0xFD87 == 0x4487:
            cycles += 2  # loads, stores and jumps
        else:
            cycles += 1
    return cycles, half >> 12 == 0xD


class Chip:
    """A program without a `main`, whose variables last from one call to the next.

    After a call, `cycles` has its cost, and `profile` the same by function.
    """

    def __init__(self, sources, *flags):
        """`flags` go to the compiler, after -Os. Warnings fail."""
        self._core = core = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
        core.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M0)  # the same instructions
        core.mem_map(FLASH, ROOM, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        core.mem_map(RAM, ROOM, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        with TemporaryDirectory() as folder:
            self._load(sources, flags, Path(folder))
        core.hook_add(unicorn.UC_HOOK_BLOCK, lambda _, at, size, __: self._trace.append((at, size)))
        self._trace = []
        self.clear()

    def _load(self, sources, flags, folder):
        elf, image = folder / "program.elf", folder / "image"
        _tool(
            *("gcc", "-mcpu=cortex-m0plus", "-mthumb", "-Os", "-Wall", "-Wextra", "-Werror"),
            *("-nostartfiles", "--specs=nosys.specs", f"-Wl,-Ttext={FLASH:x},-Tdata={RAM:x},-e0"),
            *(*flags, *sources, "-lm", "-o", elf),
        )
        for start, choice in (FLASH, "--remove-section"), (RAM, "--only-section"):
            _tool("objcopy", "-Obinary", f"{choice}=.data", elf, image)
            self._core.mem_write(start, image.read_bytes())
        listed = [line.split() for line in _tool("nm", "-n", "--defined-only", elf).splitlines()]
        self._symbols = [(int(address, 16), name) for address, _, name in listed]
        self.address = {name: address for address, name in self._symbols}

    def put(self, array, address=None):
        """Copy an array or bytes to memory, by default free memory, and give their address."""
        data = bytes(memoryview(array))
        if address is None:
            address, self._free = self._free, self._free + -(-len(data) // 8) * 8
        self._core.mem_write(address, data)
        return address

    def clear(self):
        """Free all that was put."""
        self._free = RAM + ROOM // 4

    def get(self, where, dtype, count):
        """The array at an address, or in the variable of that name."""
        size = np.dtype(dtype).itemsize * count
        return np.frombuffer(self._core.mem_read(self.address.get(where, where), size), dtype)

    def call(self, function, *arguments):
        """Its result, as an int32_t. Arguments are whole numbers, or arrays to point to."""
        core, free = self._core, self._free
        words = [int(a) & 0xFFFF_FFFF if np.ndim(a) == 0 else self.put(a) for a in arguments]
        self._free, self._trace = free, []
        stack = STACK_TOP - 64
        core.mem_write(stack, np.array(words[4:], "<u4").tobytes())
        kept = {register: 0xC0DE_0000 + register for register in KEPT} | {arm.UC_ARM_REG_SP: stack}
        given = dict(zip(ARGUMENTS, words, strict=False)) | {arm.UC_ARM_REG_LR: RETURN | 1}
        for register, word in (kept | given).items():
            core.reg_write(register, word)
        core.emu_start(self.address[function] | 1, RETURN, count=50_000_000)
        assert core.reg_read(arm.UC_ARM_REG_PC) == RETURN, f"{function} did not return"
        assert kept == {register: core.reg_read(register) for register in kept}
        return int(np.uint32(core.reg_read(arm.UC_ARM_REG_R0)).view(np.int32))

    @property
    def profile(self):
        found, following = Counter(), [at for at, _ in self._trace[1:]] + [RETURN]
        for ((at, size), to), times in Counter(zip(self._trace, following, strict=True)).items():
            cycles, branches = price(self._core.mem_read(at, size))
            _, name = self._symbols[bisect(self._symbols, (at + 1,)) - 1]
            found[name] += times * (cycles + (branches and to != at + size))
        return found

    @property
    def cycles(self):
        return self.profile.total()


def _tool(name, *arguments):
    command = [f"arm-none-eabi-{name}", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


@cache
def library(*flags):
    return Chip(sorted((FIRMWARE / "mlpbp/src").glob("*.c")), *flags)


def predict(chip, model, format, x):
    """The library's outputs for a row of scaled inputs, in q16 or int8."""
    chip.clear()
    if format == "q16":
        y = chip.call("mlpbp_predict", _q16_net(chip, model, 1)[0], _in_q16(x, q16.ONE))
        return chip.get(y, "h", model.layers[-1].units) / q16.ONE
    network, block, net = int8.Int8Network(model), int8.block(model), chip.put(bytes(64))
    arena = chip.put(bytes(4096))
    assert chip.call("mlpbp_int8_init", net, chip.put(block), len(block), arena, 4096) == 0
    y = chip.call("mlpbp_int8_predict", net, network.encode(x))
    return network.decode(chip.get(y, "h", model.layers[-1].units)[None])[0]


def learn(chip, model, rate, x, d):
    """All the weights, end to end, after an online step in q16."""
    chip.clear()
    net, weights = _q16_net(chip, model, rate)
    assert chip.call("mlpbp_learn", net, _in_q16(x, q16.ONE), _in_q16(d, q16.ONE))
    return chip.get(weights, "h", sum(k.weights.size for k in model.layers)) / q16.WEIGHT_ONE


def _in_q16(values, one):
    return q16.fixed(values, one).astype("h")


def _q16_net(chip, model, rate):
    """The addresses of an mlpbp_net and of its weights."""
    layers = [(k.inputs, k.units, OUTPUT_ACTIVATIONS.index(k.activation)) for k in computed(model)]
    table = chip.put(b"".join(struct.pack("<HHB19x", *layer) for layer in layers))
    weights = _in_q16(np.concatenate([k.weights.ravel() for k in model.layers]), q16.WEIGHT_ONE)
    net, arena = chip.put(bytes(128)), chip.put(bytes(3 * weights.nbytes))
    settings, format = chip.put(struct.pack("<ffHH", rate, 0, 1, 1)), "mlpbp_q16_softmax"
    arguments = chip.address[format], table, len(layers), settings, arena, 3 * weights.nbytes
    assert chip.call("mlpbp_init", net, *arguments) == 0
    chip.put(weights, arena)
    return net, arena
