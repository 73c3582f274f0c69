"""The drive as an animated SVG, for the report and the notebook."""

import html
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from mlpbp.experiments.robot.drives import RobotRun
from mlpbp.experiments.robot.pictures import CRASH, INKS, SPEED_UP, crashes, shown
from mlpbp.experiments.robot.simulator import BEAM, RADIUS, SENSORS, STEP
from mlpbp.pages.page import Markup, printable

MOST_POSES = 1200  # for one robot; the browser fills in between them


def player(runs: Sequence[RobotRun]) -> Markup:
    """The maps side by side. They play by themselves; the script adds the controls."""
    seconds = runs[0].touching.shape[1] * STEP
    script = (Path(__file__).parent / "playback.js").read_text(encoding="utf-8")
    return Markup(
        f'<div class="mlpbp-playback" data-seconds="{seconds:g}" data-speed="{SPEED_UP}">'
        '<div style="display: flex; flex-wrap: wrap; gap: 1em">'
        f"{''.join(_scene(run, seconds / SPEED_UP) for run in runs)}</div>"
        f'<p class="note">Played back at {SPEED_UP} times the speed.</p></div>'
        f"<script>{script}</script>"
    )


def _scene(run: RobotRun, duration: float) -> str:
    low, size = run.map.floor.low, run.map.floor.high - run.map.floor.low
    line = max(size.real, size.imag) / 250
    box = low.real - line, -low.imag - size.imag - line, size.real + 2 * line, size.imag + 2 * line
    walls = "".join(f"M{_points([a, b], ' ')}" for a, b in run.map.walls)
    robots = (_robot(run, i, ink, duration) for i, ink in zip(shown(run), INKS, strict=False))
    return (
        f'<svg viewBox="{" ".join(f"{value:.3f}" for value in box)}" role="img" '
        'style="flex: 1 1 12em; min-width: 0; max-width: 34em; max-height: 26em; background: #fff">'
        f"<title>{html.escape(printable(run.map.name))}</title>"
        f'<g transform="scale(1 -1)" fill="none" stroke-width="{line:.3f}">{"".join(robots)}'
        f'<path d="{walls}" stroke="black" stroke-width="{2 * line:.3f}" stroke-linecap="round"/>'
        "</g></svg>"
    )


def _robot(run: RobotRun, index: int, ink: str, duration: float) -> str:
    steps = run.touching.shape[1]
    kept = np.linspace(0, steps, min(steps, MOST_POSES) + 1).round().astype(int)
    x, y, heading = run.poses[index, kept].T
    path = (x + 1j * y).round(3)
    driven = np.cumsum(np.abs(np.diff(path, prepend=path[0])))
    loop = f'dur="{duration:g}s" repeatCount="indefinite"'
    moving = f'<animateTransform attributeName="transform" {loop}'
    beams = "".join(
        f"M0,0 {_points(3 * RADIUS * np.exp(1j * (angle + BEAM * np.array([-0.45, 0.45]))), ' ')}z"
        for angle in SENSORS.values()
    )
    marks = "".join(
        f'<path d="M{at_x - 0.1:.2f},{at_y - 0.1:.2f}l.2,.2m0,-.2l-.2,.2" stroke="{CRASH}">'
        f'<animate attributeName="opacity" {loop} calcMode="discrete" values="0;1" '
        f'keyTimes="0;{step / steps:.5f}"/></path>'
        for step, at_x, at_y in crashes(run, index)[:MOST_POSES]
    )
    return (
        f'<path d="M{_points(path, " ")}" stroke="{ink}" opacity="0.5" '
        f'stroke-dasharray="{driven[-1]:.2f} {driven[-1] + 1:.2f}">'
        f'<animate attributeName="stroke-dashoffset" {loop} '
        f'values="{";".join(f"{left:.2f}" for left in driven[-1] - driven)}"/></path>{marks}'
        f'<g>{moving} type="translate" values="{_points(path, ";")}"/>'
        f'<g>{moving} type="rotate" values="{";".join(f"{a:.0f}" for a in np.degrees(heading))}"/>'
        f'<path d="{beams}" fill="{ink}" opacity="0.2"/><circle r="{RADIUS}" fill="{ink}"/>'
        f'<path d="M0,0H{RADIUS}" stroke="white"/></g></g>'
    )


def _points(points: Iterable[complex], separator: str) -> str:
    return separator.join(f"{point.real:.3f},{point.imag:.3f}" for point in points)
