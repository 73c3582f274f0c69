"""The 32-bit cores that the tests emulate: how to compile for each, and what its instructions cost.

The emulator knows no time. So each instruction that it runs is priced by the table in ARM's manual
for that core, for memory with no wait states. On RV32, whose chips differ, each counts as 1.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import unicorn
from unicorn import arm_const as arm
from unicorn import riscv_const as riscv


class Instruction(NamedTuple):
    name: str  # as objdump gives it, without .n or .w
    operands: str
    size: int


_NOTHING = Instruction("nop", "", 2)


def _words_listed(instruction):
    """The 32-bit registers in a list such as {r4, lr} or {d8-d9}."""
    words = 0
    for entry in re.search("{(.*)}", instruction.operands)[1].split(", "):
        first, _, last = entry.partition("-")
        count = int(last[1:]) - int(first[1:]) + 1 if last else 1
        words += 2 * count if first.startswith("d") else count
    return words


def _on_m0plus(instruction, _, jumps):
    """With a one-cycle multiplier."""
    name = instruction.name
    if name == "bl":
        return 3
    if re.match("ldm|stm|push|pop", name):
        return 1 + _words_listed(instruction) + (2 if "pc}" in instruction.operands else 0)
    if re.match("ldr|str", name) or name in ("b", "bx", "blx") or jumps:
        return 2
    return 1


def _accesses_once(instruction):
    return bool(re.match("v?(ldr|str)(?!d)", instruction.name))


def _on_m4(instruction, before, jumps):
    """A jump takes 2 more, to fill the pipeline. Neighbouring loads and stores overlap."""
    name, cycles = instruction.name, 1
    if _accesses_once(instruction):
        cycles = 1 if _accesses_once(before) else 2
    elif re.match("v?(ldm|stm|push|pop)", name):
        cycles = 1 + _words_listed(instruction)
    elif re.match("ldrd|strd|vn?ml[as]|vfn?m[as]", name):
        cycles = 3
    elif re.match("vdiv|vsqrt", name):
        cycles = 14
    elif re.match("[su]div", name):
        cycles = 7  # the middle of 2 to 12
    elif re.match("tb[bh]|mrs|msr", name) or (
        name == "vmov" and instruction.operands.count(",") > 1
    ):
        cycles = 2
    return cycles + (2 if jumps or name in ("b", "bl", "bx", "blx") else 0)


@dataclass(frozen=True)
class Registers:
    arguments: range
    kept: tuple[int, ...]  # a function must give these back
    stack: int
    link: int
    counter: int
    code_bit: int  # added to the address of code


_ARM = Registers(
    range(arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R3 + 1),
    tuple(range(arm.UC_ARM_REG_R4, arm.UC_ARM_REG_R11 + 1)),
    *(arm.UC_ARM_REG_SP, arm.UC_ARM_REG_LR, arm.UC_ARM_REG_PC),
    code_bit=1,
)
_RISCV = Registers(
    range(riscv.UC_RISCV_REG_A0, riscv.UC_RISCV_REG_A7 + 1),
    tuple(range(riscv.UC_RISCV_REG_S2, riscv.UC_RISCV_REG_S11 + 1)),
    *(riscv.UC_RISCV_REG_SP, riscv.UC_RISCV_REG_RA, riscv.UC_RISCV_REG_PC),
    code_bit=0,
)


@dataclass(frozen=True)
class Core:
    tools: str  # how the names of the compiler and its helpers begin
    flags: tuple[str, ...]
    libraries: tuple[str, ...]
    emulated: tuple[int, int, int]  # the architecture, the mode and the model
    registers: Registers
    price: Callable[[Instruction, Instruction, bool], int]  # also given the one before it
    unaligned_cycles: int = 0  # what an access takes more, if it straddles two words

    def cycles(self, instructions, jumps):
        """Of straight code, which ends with a jump or runs on."""
        total, before = 0, _NOTHING
        for number, instruction in enumerate(instructions, 1):
            total += self.price(instruction, before, jumps and number == len(instructions))
            before = instruction
        return total


_NEWLIB = "--specs=nosys.specs", "-lm"
CORES = {
    "m0plus": Core(
        "arm-none-eabi-",
        ("-mcpu=cortex-m0plus", "-mthumb"),
        _NEWLIB,
        (unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB, arm.UC_CPU_ARM_CORTEX_M0),
        _ARM,
        _on_m0plus,
    ),
    "m4": Core(
        "arm-none-eabi-",
        ("-mcpu=cortex-m4", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"),
        _NEWLIB,
        (unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB, arm.UC_CPU_ARM_CORTEX_M4),
        _ARM,
        _on_m4,
        unaligned_cycles=1,
    ),
    # Debian's compiler has no C library. A call to what bare_libc.c lacks fails when it is made.
    "rv32": Core(
        "riscv64-unknown-elf-",
        ("-march=rv32imc", "-mabi=ilp32", "-msmall-data-limit=0", "-isystem/usr/include/newlib"),
        (
            *("-nostdlib", str(Path(__file__).with_name("bare_libc.c")), "-lgcc"),
            "-Wl,--unresolved-symbols=ignore-all,--defsym=__global_pointer$=0",
        ),
        (unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32, riscv.UC_CPU_RISCV32_ANY),
        _RISCV,
        lambda *_: 1,
    ),
}
