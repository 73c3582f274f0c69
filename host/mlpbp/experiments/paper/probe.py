"""The probe pin over one epoch: the virtual Mega's emulator stands in for the oscilloscope."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from mlpbp.errors import BoardError
from mlpbp.hardware import virtual
from mlpbp.network.times import module_names
from mlpbp.targets.avr import CYCLES_PER_US
from mlpbp.training.running import train

CYCLES_PER_MS = 1000 * CYCLES_PER_US
LEAD_IN = 160  # cycles before the first edge, so that a viewer shows it as one
VCD_STEPS_PER_MS = 100_000  # 10 ns: fine enough to tell cycles apart

# The pin does not say which module runs, but their order is fixed. The last EM works out the MSE.
ONE_EPOCH = ("IRPM", *("FFM-1", "FFM-2", "EM", "BPM-2", "BPM-1") * 4, "EM")


@dataclass(frozen=True)
class Pulse:
    module: str
    rise: int  # in cycles from the start of the epoch
    fall: int


@dataclass(frozen=True)
class Trace:
    format: str
    hidden: int
    pulses: list[Pulse]


def measure(format: str, hidden: int) -> Trace:
    with TemporaryDirectory() as folder:
        log = Path(folder, "probe.txt")
        with virtual.mega(probe=log) as board:
            train("xor", f"avr@{board.port}", format, hidden=hidden, batch=0, epochs=1)
        edges = [int(line.split()[0]) for line in log.read_text().splitlines()]
    if len(edges) < 2 * len(ONE_EPOCH):
        raise BoardError("The emulator logged too few edges of the probe pin. Reinstall mlpbp.")
    cycles = [edge - edges[0] for edge in edges]
    return Trace(format, hidden, list(map(Pulse, ONE_EPOCH, cycles[::2], cycles[1::2])))


def vcd(traces: Sequence[Trace]) -> str:
    """A Value Change Dump: for each format the pin, and its pulses again sorted by module."""
    lines = ["$comment The probe pin of an ATmega2560 at 16 MHz over one XOR epoch $end"]
    lines.append("$timescale 10 ns $end")
    codes: dict[tuple[str, str], str] = {}
    changes: dict[int, list[str]] = {}
    for trace in traces:
        lines.append(f"$scope module {trace.format} $end")
        for wire in ("probe", *module_names(2)):
            code = codes[trace.format, wire] = chr(ord("a") + len(codes))
            lines.append(f"$var wire 1 {code} {trace.format}_{wire.replace('-', '_')} $end")
        lines.append("$upscope $end")
        for pulse in trace.pulses:
            for wire in ("probe", pulse.module):
                changes.setdefault(pulse.rise, []).append("1" + codes[trace.format, wire])
                changes.setdefault(pulse.fall, []).append("0" + codes[trace.format, wire])
    lines += ["$enddefinitions $end", "#0", "$dumpvars", *("0" + c for c in codes.values()), "$end"]
    changes[max(changes) + LEAD_IN] = []
    for cycle, values in sorted(changes.items()):
        lines += [f"#{round((cycle + LEAD_IN) * VCD_STEPS_PER_MS / CYCLES_PER_MS)}", *values]
    return "\n".join(lines) + "\n"
