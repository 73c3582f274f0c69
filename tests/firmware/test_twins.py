"""The Cortex-M4's and RV32's kernels against their plain twins, however they are compiled.

The numbers are raw and often extreme, the sizes take every remainder, and the arrays every
alignment. All memory is compared, so that a write past an array's end shows too.
"""

import struct
from functools import cache
from tempfile import NamedTemporaryFile

import cortex
import numpy as np
import pytest
from exports import network, readings

import mlpbp
from mlpbp.convert.exporters import c_lines
from mlpbp.files import FIRMWARE
from mlpbp.network.model import Columns

LEVELS = "-O0", "-O1", "-O2", "-O3", "-Os", "-Og"
BUILDS = [
    *(f"m4 {level}" for level in LEVELS),
    "m4 -O2 -flto -Wl,--gc-keep-exported,--export-dynamic",
    "m4 -mfloat-abi=softfp",  # as for a Nano 33 BLE
    "m4 -mfloat-abi=soft",
    *(f"rv32 {level}" for level in ("-O0", "-O2", "-Os")),
]
FILES = "q16_plain q16_table int8 crc f32 f32_plain f32_sigmoid finite network"
FILES += " scale scale_f32 dsp riscv"
SIZES = [(inputs, 1 + inputs % 5) for inputs in range(1, 35)] + [(3, 18), (67, 7)]
MEMORY_BYTES = 4096

# Columns of every kind: plain, steep, flat, falling, and too far from zero for the FPU.
NEAR = [(0, 1), (512, 1 / 300), (7.3, 0.0624), (-0.01, 900), (-5.5, -2), (3e-20, 1e20), (8, 1)]
NEAR += [(1013.2, 0.2), (0, 1 / 255), (-8, 1), (1e30, 1e-30)]
FAR = [(101_325.03, 3), (0, 1e-37)]
SCALING = Columns((), *np.array(NEAR + FAR, float).T)
LINES = {
    "q16": c_lines.in_q16(SCALING, len(NEAR + FAR)),
    "int8": c_lines.in_int8(SCALING, len(NEAR + FAR), 7 / 255, 73),
}


@cache
def chip_of(build):
    core, *flags = build.split()
    folder = FIRMWARE / "mlpbp/src"
    with NamedTemporaryFile("w", suffix=".c") as program:  # one file, as an export compiles them
        program.writelines(f'#include "{folder}/mlpbp_{name}.c"\n' for name in FILES.split())
        for format, lines in LINES.items():
            table = ", ".join(line.for_floats() for line in lines)
            program.write(f"const mlpbp_float_line {format}_lines[] = {{{table}}};\n")
        released = "{-1090519041, 1090519039, 107, 12582911, 0}"  # as earlier releases wrote one
        program.write('#pragma GCC diagnostic ignored "-Wmissing-field-initializers"\n')
        program.write(f"const mlpbp_float_line released_line = {released};\n")
        program.flush()
        return cortex.Chip([program.name], "-std=c99", "-Wpedantic", *flags, core=core)


def random_halves(random, count, extreme):
    values = random.integers(-32768, 32768, count)
    if extreme:
        return np.where(
            random.random(count) < 0.5, values, random.choice([-32768, 32767, 0], count)
        )
    return values >> random.integers(3, 8)


def q16_layers(chip):
    """All the memory after each module, for each size."""
    random, results = np.random.default_rng(0), []
    for trial, (inputs, units) in enumerate(2 * SIZES):
        chip.clear()
        memory = chip.put(random_halves(random, MEMORY_BYTES // 2, trial % 3 == 0).astype("h"))
        w, x, y, e, below = (
            memory + np.array([0, 2000, 2400, 2800, 3200]) + 2 * random.integers(0, 2, 5)
        )
        layer = chip.put(struct.pack("<HHB3x4I", inputs, units, trial % 4, w, y, e, 0))
        for call in "mlpbp_q16_logits", "mlpbp_q16_ffm":
            chip.call(call, layer, x)
            results.append(chip.get(memory, "B", MEMORY_BYTES).tobytes())
        chip.call("mlpbp_q16_bpm", 0, layer, x, below)
        results.append(chip.get(memory, "B", MEMORY_BYTES).tobytes())
    return results


def f32_layers(chip):
    random, results = np.random.default_rng(0), []
    for trial, (inputs, units) in enumerate(SIZES):
        chip.clear()
        memory = chip.put(random.normal(0, 1.5, MEMORY_BYTES // 4).astype("f"))
        layer = struct.pack("<HHB3x4I", inputs, units, trial % 4, memory, memory + 3000, 0, 0)
        chip.call("mlpbp_f32_scale", memory + 2400, memory + 3400, memory + 2400, inputs)
        chip.call("mlpbp_f32_ffm", chip.put(layer), memory + 2400)
        results.append(chip.get(memory, "B", MEMORY_BYTES).tobytes())
    return results


@cache
def int8_models():
    activations = "relu linear", "tanh sigmoid", "sigmoid tanh"
    return [network((n, n % 7 + 3, n % 4 + 1), activations[n % 3]) for n in (*range(1, 20), 45)]


def int8_networks(chip):
    results = []
    for model in int8_models():
        x = model.inputs.scaled(3 * readings(1, model.layers[0].inputs)[0] - 1000)
        x[4:8] = -9  # which become bytes of zero
        results.append(cortex.predict(chip, model, "int8", x).tobytes())
    return results


@cache
def rows_to_scale(format):
    """All along each line, on both sides of its ends, and then what is no ordinary number."""
    random, lines = np.random.default_rng(0), LINES[format]
    step = lines[0].step
    ends = np.add.outer([0, step, 65535, 65536], np.arange(-12, 13) / 8).ravel()
    levels = [*ends, *random.uniform(-3000, 68000, 60)]
    rows = np.array([[float(line.reading_at(level)) for line in lines] for level in levels])
    odd = np.repeat([0, -0.0, 1e-45, 3e38, -3e38, np.inf, -np.inf, np.nan], len(lines))
    return np.vstack([rows.clip(-3e38, 3e38), odd.reshape(-1, len(lines))]).astype("f")


def scaled_rows(chip):
    results = []
    for format in LINES:
        for number, row in enumerate(rows_to_scale(format)):
            chip.clear()
            count = len(row) if number % 9 == 0 else len(NEAR) - number % 4
            x = chip.put(bytes(64))
            chip.call(f"mlpbp_{format}_scale", row, chip.address[f"{format}_lines"], x, count)
            results.append(chip.get(x, "B", 64).tobytes())
    return results


@cache
def plain(work):
    """On a core with no FPU and no kernels."""
    return work(chip_of("m0plus -DMLPBP_PLAIN_C"))


@pytest.mark.parametrize("work", [q16_layers, int8_networks, f32_layers, scaled_rows])
@pytest.mark.parametrize("build", BUILDS)
def test_a_kernel_gives_its_twins_bits(build, work):
    found = work(chip_of(build))
    assert [n for n, result in enumerate(plain(work)) if found[n] != result] == []


def test_a_line_of_an_earlier_release_scales_as_it_did():
    def scaled(chip, reading):
        x = chip.put(bytes(2))
        chip.call("mlpbp_q16_scale", np.array([reading], "f"), chip.address["released_line"], x, 1)
        return chip.get(x, "h", 1)[0]

    twins = chip_of("m4 -Os"), chip_of("m0plus -DMLPBP_PLAIN_C")
    found, expected = ([scaled(chip, reading) for reading in (-1.5, 0.1, 3)] for chip in twins)
    assert found == expected and len(set(found)) == 3


def test_ordinary_readings_are_scaled_by_the_fpu():
    chip, row = chip_of("m4 -Os"), np.array([offset for offset, _ in NEAR], "f")
    chip.call("mlpbp_q16_scale", row, chip.address["q16_lines"], chip.put(bytes(64)), len(row))
    assert chip.cycles < 100 + 22 * len(row)


@pytest.mark.parametrize("core", ["cortex-m7", "cortex-m33", "cortex-m33+nodsp", "cortex-m3"])
def test_other_cortexes_get_the_kernels_that_they_can_run(core):
    floats = "-mfloat-abi=soft" if core == "cortex-m3" else "-mfloat-abi=hard"
    chip = chip_of(f"m4 -O0 -mcpu={core} -mfpu=auto {floats}")
    assert ("mlpbp_dsp_weigh" in chip.address) == (core in ("cortex-m7", "cortex-m33"))


@pytest.mark.parametrize("shape", [(64, 16, 10), (61, 17, 9)])
@pytest.mark.parametrize(("format", "most"), [("q16", 4900), ("int8", 4900), ("f32", 8500)])
def test_cycles_of_the_exported_call_on_a_cortex_m4(tmp_path, shape, format, most):
    model = network(shape, "sigmoid sigmoid", classes=tuple(map(str, range(shape[-1]))))
    mlpbp.export(model, "c", tmp_path, format)
    chip, x = (
        cortex.Chip([tmp_path / "model.c", tmp_path / "mlpbp.c"], core="m4"),
        readings(1, shape[0]),
    )
    assert chip.call("model_begin") == 0
    answer = chip.call("model_classify", x[0].astype("f"))
    assert model.classes[answer] == mlpbp.predict(model, x, format=format).classes[0]
    assert chip.cycles < most
