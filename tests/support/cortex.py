"""Build C for a 32-bit core, call its functions on an emulator, and count their cycles.

cores.py has the cores, and the prices of their instructions.
"""

import re
import struct
import subprocess
from bisect import bisect
from collections import Counter
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import unicorn
from cores import CORES, Instruction
from unicorn.arm_const import UC_ARM_REG_EPSR

from mlpbp.files import FIRMWARE
from mlpbp.network import int8, q16
from mlpbp.network.model import computed
from mlpbp.network.settings import OUTPUT_ACTIVATIONS

FLASH, RAM, ROOM = 0x1000_0000, 0x2000_0000, 0x10_0000  # where each begins, and the size of both
RETURN, STACK_TOP = FLASH + ROOM - 4, RAM + ROOM
THUMB_STATE = 1 << 24
_LISTED = re.compile(r"^ *(\w+):\t([\w ]+?) *\t(\w+)\S*\t?(.*)", re.MULTILINE)  # by objdump


class Chip:
    """A program without a `main`, whose variables last from one call to the next.

    After a call, `cycles` has its cost, and `profile` the same by function.
    """

    def __init__(self, sources, *flags, core="m0plus"):
        """`flags` go to the compiler, after -Os. Warnings fail."""
        self._core = CORES[core]
        architecture, mode, model = self._core.emulated
        self._emulator = emulator = unicorn.Uc(architecture, mode)
        emulator.ctl_set_cpu_model(model)
        emulator.mem_map(FLASH, ROOM, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        emulator.mem_map(RAM, ROOM, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        with TemporaryDirectory() as folder:
            self._load(sources, flags, Path(folder))
        self._blocks, self._unaligned = [], Counter()
        emulator.hook_add(unicorn.UC_HOOK_BLOCK, self._note_block)
        if self._core.unaligned_cycles:
            accesses = unicorn.UC_HOOK_MEM_READ | unicorn.UC_HOOK_MEM_WRITE
            emulator.hook_add(accesses, self._note_access)
        self.clear()

    def _note_block(self, _emulator, address, size, _data):
        self._blocks.append((address, size))

    def _note_access(self, emulator, _kind, address, size, _value, _data):
        # Before this hook, Unicorn stores the state of an IT block, and never clears it again.
        emulator.reg_write(UC_ARM_REG_EPSR, THUMB_STATE)
        if address % min(size, 4):
            self._unaligned[self._blocks[-1][0]] += 1

    def _tool(self, name, *arguments):
        command = [self._core.tools + name, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def _load(self, sources, flags, folder):
        elf, image = folder / "program.elf", folder / "image"
        # Given an option twice, the compiler may link a C library that is for another core.
        given = {str(flag).partition("=")[0] for flag in flags}
        usual = [flag for flag in self._core.flags if flag.partition("=")[0] not in given]
        self._tool(
            *("gcc", *usual, "-Os", "-Wall", "-Wextra", "-Werror", "-nostartfiles"),
            f"-Wl,-Ttext={FLASH:x},-Tdata={RAM:x},-e0",
            *(*flags, *sources, *self._core.libraries, "-o", elf),
        )
        for start, choice in (FLASH, "--remove-section"), (RAM, "--only-section"):
            self._tool("objcopy", "-Obinary", f"{choice}=.data", elf, image)
            self._emulator.mem_write(start, image.read_bytes())
        symbols = map(str.split, self._tool("nm", "-n", "--defined-only", elf).splitlines())
        self._symbols = [(int(address, 16), name) for address, _, name in symbols]
        self.address = {name: address for address, name in self._symbols}
        self._instructions = {
            int(address, 16): Instruction(name, operands, len(digits.replace(" ", "")) // 2)
            for address, digits, name, operands in _LISTED.findall(self._tool("objdump", "-d", elf))
        }

    def put(self, array, address=None):
        """Copy an array or bytes to memory, by default free memory, and give their address."""
        data = bytes(memoryview(array))
        if address is None:
            address, self._free = self._free, self._free + -(-len(data) // 8) * 8
        self._emulator.mem_write(address, data)
        return address

    def clear(self):
        """Free all that was put."""
        self._free = RAM + ROOM // 4

    def get(self, where, dtype, count):
        """The array at an address, or in the variable of that name."""
        size = np.dtype(dtype).itemsize * count
        return np.frombuffer(self._emulator.mem_read(self.address.get(where, where), size), dtype)

    def call(self, function, *arguments):
        """Its result, as an int32_t. Arguments are whole numbers, or arrays to point to."""
        emulator, registers, free = self._emulator, self._core.registers, self._free
        words = [int(a) & 0xFFFF_FFFF if np.ndim(a) == 0 else self.put(a) for a in arguments]
        self._free, self._blocks, self._unaligned = free, [], Counter()
        stack = STACK_TOP - 64
        emulator.mem_write(stack, np.array(words[len(registers.arguments) :], "<u4").tobytes())
        kept = {register: 0xC0DE_0000 + register for register in registers.kept}
        kept[registers.stack] = stack
        given = dict(zip(registers.arguments, words, strict=False))
        given[registers.link] = RETURN | registers.code_bit
        for register, word in (kept | given).items():
            emulator.reg_write(register, word)
        emulator.emu_start(self.address[function] | registers.code_bit, RETURN, count=50_000_000)
        assert emulator.reg_read(registers.counter) == RETURN, f"{function} did not return"
        assert kept == {register: emulator.reg_read(register) for register in kept}
        return int(np.uint32(emulator.reg_read(registers.arguments[0])).view(np.int32))

    @property
    def profile(self):
        found, blocks = Counter(), [block for block in self._blocks if block[0] != RETURN]
        following = [start for start, _ in blocks[1:]] + [RETURN]
        for ((start, size), to), times in Counter(zip(blocks, following, strict=True)).items():
            cycles = self._core.cycles(self._code(start, start + size), jumps=to != start + size)
            found[self._function_at(start)] += times * cycles
        for start, times in self._unaligned.items():
            found[self._function_at(start)] += times * self._core.unaligned_cycles
        return found

    @property
    def cycles(self):
        return self.profile.total()

    def _code(self, address, end):
        instructions = []
        while address < end:
            instructions.append(self._instructions[address])
            address += instructions[-1].size
        return instructions

    def _function_at(self, address):
        _, name = self._symbols[bisect(self._symbols, (address + 1,)) - 1]
        return name


@cache
def library(*flags, core="m0plus"):
    return Chip(sorted((FIRMWARE / "mlpbp/src").glob("*.c")), *flags, core=core)


def predict(chip, model, format, x):
    """The library's outputs for a row of scaled inputs, in q16 or int8."""
    chip.clear()
    if format == "q16":
        y = chip.call("mlpbp_predict", _q16_net(chip, model, 1)[0], _in_q16(x, q16.ONE))
        return chip.get(y, "h", model.layers[-1].units) / q16.ONE
    network, block, net = int8.Int8Network(model), int8.block(model), chip.put(bytes(64))
    arena = chip.put(bytes(4096))
    address = chip.put(b"\0" + block) + 1  # as an export places it
    assert chip.call("mlpbp_int8_init", net, address, len(block), arena, 4096) == 0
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
