"""Run a few lines of C against an export on an emulated chip, once for each row of readings."""

from pathlib import Path

import arduino
import cortex
import numpy as np

TYPES = {"f": "float", "h": "int16_t", "B": "uint8_t"}


def timed(chip, folder, statement, rows, kind="h", count=1, flags=()):
    """Each call's cycles, and what it left in `result`: an array of `count` values of this kind.

    `statement` sees `row`, an array of the rows' type. `chip` is "mega", "uno", "cortex"
    (an M0+), "m4" or "rv32". The flags are the Arduino IDE's for that chip.
    """
    program = f"""
        #include <string.h>
        #include "library/mlpbp_scale.h"
        #include "model.h"
        {TYPES[kind]} result[{count}];
        __attribute__((noinline)) void call(const {TYPES[rows.dtype.char]} *row) {{ {statement} }}
    """
    sources = [path for path in folder.glob("*.[cS]") if path.stem not in ("example", "line")]
    run = _on_an_avr if chip in arduino.BOARDS else _on_a_cortex
    flags = "-ffunction-sections", "-fdata-sections", "-I", folder, *flags
    found = run(chip, folder, program, [*sources, *flags], rows, np.dtype((kind, (count,))))
    return tuple(map(np.array, zip(*found, strict=True)))


def _on_a_cortex(core, folder, program, arguments, rows, result):
    (folder / "calls.h").write_text(program)
    sources = [*(a for a in arguments if not str(a).endswith(".S")), "-xc", folder / "calls.h"]
    chip = cortex.Chip([*sources, "-xnone"], core="m0plus" if core == "cortex" else core)
    assert chip.call("model_begin") == 0
    for row in rows:
        chip.call("call", row)
        yield chip.cycles, chip.get("result", result.base, *result.shape)


def _on_an_avr(board, folder, program, arguments, rows, result):
    data = ",".join(f"{{{str(list(row.tobytes()))[1:-1]}}}" for row in rows)
    table = f"const uint8_t rows[][{rows[0].nbytes}] PROGMEM = {{{data}}};"
    (folder / "calls.h").write_text(program + table)
    main, elf = Path(__file__).with_suffix(".c"), folder / "calls.elf"
    flags = f"-mmcu={arduino.BOARDS[board][1]}", "-Os", "-flto", "-Wl,--gc-sections", "-Werror"
    arduino.shell("avr-gcc", *flags, "-Wall", "-Wextra", main, *arguments, "-o", elf, "-lm")
    for line in map(bytes.fromhex, arduino.Program(elf, board).talk(lines=len(rows), seconds=60)):
        yield int.from_bytes(line[:4], "little"), np.frombuffer(line[4:], result.base)
