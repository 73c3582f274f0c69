"""All the experiments on one target, and the forms that their results take."""

import csv
import io
from collections.abc import Callable
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from mlpbp.errors import InputError
from mlpbp.experiments.paper import convergence, findings, memory, plots, probe, published, timing
from mlpbp.files import TIMES, TRACE, write_atomically
from mlpbp.hardware.connection import using
from mlpbp.network.settings import require_choice
from mlpbp.pages import Reportable
from mlpbp.pages.page import Block, Heading, Markup, fragment
from mlpbp.pages.table import Table
from mlpbp.targets import check_format, kind_of
from mlpbp.targets.avr import Avr
from mlpbp.targets.base import Target
from mlpbp.training.running import train

T = TypeVar("T")

SECTIONS = {
    "times": "Time in each module",
    "lines": "Is time linear in H?",
    "convergence": "Convergence",
    "memory": "Flash, SRAM and the largest network",
    "probe": "The probe pin",
    "disagreements": "Where the paper disagrees with itself",
}
NO_PROBE = "Only the Mega has a probe pin. Use the avr target."


@dataclass(frozen=True, repr=False)
class Reproduction(Reportable):
    target: str
    virtual: bool
    host_timed: bool
    times: list[timing.Timing]  # the paper's, then each format's
    lines: list[timing.Line]
    convergence: list[convergence.Convergence]
    memory: list[memory.Memory]  # these two are empty except on a Mega
    probe: list[probe.Trace]

    def section(self, name: str) -> Markup:
        """One part of the report, for a notebook to show."""
        require_choice("section", name, tuple(SECTIONS))
        return Markup(fragment([*self._plots(name), *self._text(name)]))

    def save_csv(self, path: str | Path) -> None:
        """Write the table of times, with one row for each source and H."""
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(["source", "H", *(f"{name} ms" for name in timing.COLUMNS), "host_timed"])
        for row in self.times:
            host_timed = int(self.host_timed and row.source != "paper")
            writer.writerow([row.source, row.hidden, *map(row.ms.get, timing.COLUMNS), host_timed])
        write_atomically(path, text.getvalue(), TIMES)

    def save_vcd(self, path: str | Path) -> None:
        """Write the probe pin's trace, for GTKWave or PulseView."""
        if not self.probe:
            raise InputError(NO_PROBE)
        write_atomically(path, probe.vcd(self.probe), TRACE)

    def to_json(self) -> dict[str, Any]:
        lines = [asdict(line) | {"predicted": line.predicted} for line in self.lines]
        return asdict(self) | {"lines": lines, "disagreements": list(published.DISAGREEMENTS)}

    def text(self) -> list[Table | str]:
        """The report without plots. The summary is last, where a terminal leaves it in view."""
        parts = (part for name in SECTIONS for part in self._text(name))
        return [self._introduction(), *parts, *self._summary()]

    def __repr__(self) -> str:
        return f"<Reproduction on {self._place()}>"

    def _page(self) -> tuple[str, list[Block]]:
        blocks: list[Block] = [self._introduction(), *self._summary()]
        for name, heading in SECTIONS.items():
            blocks += [Heading(heading), *self._plots(name), *self._text(name)]
        return "The paper's XOR experiments", blocks

    def _summary(self) -> list[Table]:
        """To outrun an 8-bit chip with a computer means nothing, so only a board gets one."""
        return [] if self.host_timed else [findings.summary(self.times, self.memory)]

    def _introduction(self) -> str:
        text = f"The paper: {published.CITATION}, on an ATmega2560 at 16 MHz.\n"
        text += f"Ours: {self._place()}."
        if self.host_timed:
            return f"{text} {findings.HOST_TIMED}"
        if self.virtual:
            return f"{text} Its times are emulated cycles at {kind_of(self.target).clock}."
        return text

    def _place(self) -> str:
        return f"{self.target} (virtual)" if self.virtual else self.target

    def _text(self, name: str) -> list[Table | str]:
        match name:
            case "times":
                return [findings.times(self.times, self.host_timed)]
            case "lines":
                return [findings.lines(self.lines, self.host_timed)]
            case "convergence":
                return [findings.convergence(self.convergence, self.host_timed)]
            case "memory" if self.memory:
                return [findings.memory(self.memory)]
            case "memory":
                return ["Memory is measured on the Mega alone. Use the avr target."]
            case "probe":
                return [findings.probe(self.probe) if self.probe else NO_PROBE]
        return list(published.DISAGREEMENTS)

    def _plots(self, name: str) -> list[Block]:
        # On the paper's scale, this computer's times would all lie on the axis.
        times = [t for t in self.times if not (self.host_timed and t.source == "paper")]
        match name:
            case "times":
                return [plots.epoch_times(times, self.host_timed)]
            case "lines":
                return [plots.lines(times, self.lines, self.host_timed)]
            case "convergence":
                return [plots.curves(self.convergence)]
            case "probe" if self.probe:
                return [plots.scope(self.probe)]
        return []


def paper(
    target: str | Target = "avr",
    format: str | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Reproduction:
    """Run the paper's XOR experiments, by default in both f32 and q16 where the target has them.

    `progress` is told how many measurements are done, and how many there are.
    """
    usual = kind_of(target).usual_formats
    formats = [format] if format else [f for f in ("f32", "q16") if f in usual]
    check_format(target, formats[0])
    with using(target) as board:
        host_timed = train("xor", board, formats[0], epochs=1).host_timed
        widths = [*published.TIMES, published.FAR]
        total = len(formats) * (len(widths) + len(published.CURVES) + 2 * isinstance(board, Avr))
        done = count(1)

        def step(measurement: T) -> T:
            if progress:
                progress(next(done), total)
            return measurement

        times = timing.papers_timings()
        times += [step(timing.measure(board, f, h, host_timed)) for f in formats for h in widths]
        curves = [step(convergence.measure(board, f, h)) for f in formats for h in published.CURVES]
        sizes, traces = [], []
        if isinstance(board, Avr):
            sizes = [step(memory.measure(board, f, published.LARGEST)) for f in formats]
            traces = [step(probe.measure(f, published.LARGEST)) for f in formats]
    lines = timing.lines(times)
    return Reproduction(board.name, board.virtual, host_timed, times, lines, curves, sizes, traces)
