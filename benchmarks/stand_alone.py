"""Compile a contestant for one workload, run it on the virtual Mega, and check its answers."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import serial
from intelhex import IntelHex
from workloads import Workload

from mlpbp.files import FIRMWARE
from mlpbp.hardware import virtual
from mlpbp.network import q16
from mlpbp.network.model import Array
from mlpbp.network.settings import ACTIVATIONS

with np.errstate():  # importing emlearn turns NumPy's warnings into errors
    import emlearn.net

RACE, LIBRARY = Path(__file__).with_name("chip_race"), FIRMWARE / "mlpbp/src"
FLAGS = [f"{level} {lto}".strip() for level in ("-Os", "-O2", "-O3") for lto in ("", "-flto")]
ARDUINO_FLAGS = "-Os -flto"


@dataclass(frozen=True)
class Result:
    cycles: float
    flash: int


def best(contestant: str, work: Workload, format: str = "f32") -> Result:
    """The fewest cycles and the least flash that any of the compiler's flags gives."""
    results = [measure(contestant, work, format, flags) for flags in FLAGS]
    return Result(min(r.cycles for r in results), min(r.flash for r in results))


def measure(contestant: str, work: Workload, format: str, flags: str) -> Result:
    reference = work.run("cpython", format)
    expected = np.array(reference.curve) if work.training else reference.outputs.ravel()
    kind = np.dtype("<i2" if format == "q16" and not work.training else "<f4")
    with TemporaryDirectory() as name:
        image, log = _compile(contestant, work, format, flags, Path(name)), Path(name, "probe")
        with (
            virtual.mega(firmware=image, probe=log) as board,
            serial.serial_for_url(board.port, timeout=120) as port,
        ):
            answers = np.frombuffer(port.read(expected.size * kind.itemsize), kind)
        rises, falls = np.loadtxt(log)[:, 0].reshape(-1, 2).T
        flash = len(IntelHex(str(image)))
    if not np.allclose(answers / (q16.ONE if kind.kind == "i" else 1), expected, atol=1e-4):
        raise RuntimeError(f"{contestant} did not do the reference's work on {work.name}.")
    return Result(float(np.mean(falls - rises)) / work.steps, flash)


def _compile(contestant: str, work: Workload, format: str, flags: str, folder: Path) -> Path:
    (folder / "workload.h").write_text(_header(work, format))
    sources = [RACE / f"{contestant}.c"]
    if contestant == "ours":
        sources += sorted(LIBRARY.glob("*.[cS]"))
    if contestant == "emlearn":
        (folder / "network.h").write_text(_emlearn_network(work))
    options = f"-mmcu=atmega2560 -std=c99 -mrelax -ffunction-sections -fdata-sections {flags}"
    checks = ["-w"] if contestant == "emlearn" else ["-Wall", "-Wextra", "-Werror"]
    includes = [f"-I{path}" for path in (folder, LIBRARY, emlearn.includedir)]
    elf, image = folder / "program.elf", folder / "program.hex"
    command = ["avr-gcc", *options.split(), *checks, *includes, "-Wl,--gc-sections", "-o", str(elf)]
    subprocess.run([*command, *map(str, sources)], check=True)
    subprocess.run(["avr-objcopy", "-Oihex", "-j.text", "-j.data", elf, image], check=True)
    return image


def _header(work: Workload, format: str) -> str:
    def array(values: Array, one: int) -> str:
        rows = q16.fixed(values, one) if format == "q16" else values
        return str(rows.tolist()).replace("[", "{").replace("]", "}")

    x, y, (first, second) = work.data.x, work.data.y, work.start().layers
    assert y is not None
    constants = {
        **{"P": x.shape[1], "H": work.hidden, "M": y.shape[1], "N": len(x)},
        **{"HIDDEN": ACTIVATIONS.index(work.activation), "LEARNS": int(bool(work.training))},
        **{"FORMAT": f"mlpbp_{format}", "FFM": f"mlpbp_{format}_ffm"},
        "ROUNDS": work.training.get("epochs", len(x)),
    }
    weights = ["", ""]  # a program that learns draws its own
    if work.training:
        rate, momentum, batch = (work.training[key] for key in ("rate", "momentum", "batch"))
        constants |= {"RATE": f"{rate}f", "MOMENTUM": f"{momentum}f", "BATCH": batch or len(x)}
        constants |= {"MOMENTUM_USED": int(momentum > 0), "SEED": 1}
    else:
        weights = [f" = {array(layer.weights, q16.WEIGHT_ONE)}" for layer in (first, second)]
    return "".join(f"#define {name} {value}\n" for name, value in constants.items()) + (
        f"typedef {'int16_t' if format == 'q16' else 'float'} value;\n"
        f"static const value samples[N][P + M] = {array(np.hstack([x, y]), q16.ONE)};\n"
        "__attribute__((unused)) "
        f"static value w1[H][1 + P]{weights[0]}, w2[M][1 + H]{weights[1]};\n"
    )


def _emlearn_network(work: Workload) -> str:
    layers = work.start().layers
    names = [layer.activation.replace("sigmoid", "logistic") for layer in layers]
    weights = [layer.weights[:, 1:].T for layer in layers]
    biases = [-layer.weights[:, 0] for layer in layers]
    return str(emlearn.net.c_generate_net_loadable(names, weights, biases, "network"))
