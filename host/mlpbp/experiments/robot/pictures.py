"""The trajectories on their maps, as a figure, a PNG or a GIF."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from mlpbp.errors import InputError
from mlpbp.experiments.robot.drives import RobotRun
from mlpbp.experiments.robot.simulator import RADIUS, STEP
from mlpbp.experiments.robot.summary import caption
from mlpbp.files import PICTURE, write_atomically
from mlpbp.network.model import Array
from mlpbp.pages.page import COLORS, new_figure, picture

Rows = Sequence[Sequence[RobotRun]]  # for each target and wiring, a run on each map

INKS = (COLORS[0], *COLORS[2:5])  # one for each robot that is drawn
CRASH = "#d7191c"
SPEED_UP = 5  # of a playback
MOST_FRAMES, FRAME_MS, DPI = 300, 80, 110


def kind_of(path: str | Path) -> str:
    kind = Path(path).suffix.lower()[1:]
    if kind not in ("png", "gif"):
        raise InputError(f"Cannot tell what kind of picture {path} is. End it in .png or .gif.")
    return kind


def save(rows: Rows, path: str | Path) -> None:
    content = _gif(rows) if kind_of(path) == "gif" else picture(trajectories(rows), "png", 200)
    write_atomically(path, content, PICTURE)


def trajectories(rows: Rows) -> Figure:
    figure, panels = _maps(rows)
    for axes, run in panels:
        for index, ink in zip(shown(run), INKS, strict=False):
            x, y, _ = run.poses[index].T
            axes.plot(x, y, color=ink, linewidth=1)
            axes.plot(x[0], y[0], "o", color=ink, markeredgecolor="white", zorder=3)
            axes.plot(*crashes(run, index)[:, 1:].T, "x", color=CRASH, markersize=5, zorder=4)
    count = len(rows[0][0].poses)
    some = ""
    if count > len(INKS):
        some = f"{len(INKS)} of {count} starts are drawn, the worst in blue.\n"
    figure.supxlabel(f"{some}● is a start, ✕ a collision. Lengths are in metres.", fontsize="small")
    return figure


def shown(run: RobotRun) -> list[int]:
    """A few starts to draw: first the one with most collisions, or else with least coverage."""
    worst = int(np.lexsort([run.each["coverage"], -run.each["collisions"]])[0])
    return list(dict.fromkeys([worst, *range(len(run.poses))]))[: len(INKS)]


def crashes(run: RobotRun, index: int) -> Array:
    """The step, x and y of each of one robot's collisions."""
    steps = np.flatnonzero(run.impacts[index]) + 1
    return np.column_stack([steps, run.poses[index, steps, :2]])


def _maps(rows: Rows) -> tuple[Figure, list[tuple[Axes, RobotRun]]]:
    """The walls alone, at most three maps abreast."""
    runs, columns = [run for row in rows for run in row], min(len(rows[0]), 3)
    lines, side = -(-len(runs) // columns), min(8 / columns, 5)
    size = (side * columns, lines * (0.8 * side + (0.4 if len(rows) == 1 else 0.8)) + 0.4)
    figure = new_figure(caption(runs[0]) * (len(rows) == 1), rows=lines, columns=columns, size=size)
    for spare in figure.axes[len(runs) :]:
        spare.remove()
    for axes, run in zip(figure.axes, runs, strict=True):
        ends = np.stack([run.map.walls.real, run.map.walls.imag], axis=2)
        axes.add_collection(LineCollection(list(ends), colors="black", capstyle="round"))
        driver = caption(run).replace("; ", "\n") + "\n" if len(rows) > 1 else ""
        axes.set_title(driver + Path(run.map.name).name[-30:], fontsize="small" if driver else None)
        axes.set_aspect("equal", anchor="N")
        axes.margins(0.02)
        axes.autoscale_view()
        axes.set_autoscale_on(False)
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0, labelsize="small")
    return figure, list(zip(figure.axes, runs, strict=True))


def _gif(rows: Rows) -> bytes:
    """Matplotlib draws the maps once, and Pillow each frame on top of them."""
    figure, panels = _maps(rows)
    figure.set_dpi(DPI)
    figure.supxlabel(" ")  # room for the clock
    floor = Image.open(io.BytesIO(picture(figure, "png", DPI))).convert("RGB").quantize(32)
    steps = rows[0][0].touching.shape[1]
    stride = max(round(SPEED_UP * FRAME_MS / 1000 / STEP), -(-steps // MOST_FRAMES))
    robots = []
    for axes, run in panels:
        (left, bottom), (right, _) = axes.transData.transform([(0, 0), (1, 0)])
        for index, ink in zip(shown(run), INKS, strict=False):
            x, y, heading = run.poses[index].T
            path = complex(left, floor.height - bottom) + (right - left) * (x - 1j * y)
            nose = (right - left) * RADIUS * np.exp(-1j * heading)
            robots.append((path, nose, run.impacts[index], ink))
    frames = []
    for begin in range(0, steps, stride):
        now, trail = min(begin + stride, steps), ImageDraw.Draw(floor)
        for path, _, impacts, ink in robots:
            trail.line(_pixels(*path[begin : now + 1]), ink)
            for place in path[begin + 1 : now + 1][impacts[begin:now]]:
                for arm in (3 + 3j, 3 - 3j):
                    trail.line(_pixels(place - arm, place + arm), CRASH, 2)
        frames.append(floor.copy())
        pen = ImageDraw.Draw(frames[-1])
        for path, nose, _, ink in robots:
            corner = abs(nose[now]) * (1 + 1j)
            pen.ellipse(_pixels(path[now] - corner, path[now] + corner), ink)
            pen.line(_pixels(path[now], path[now] + nose[now]), "white", 2)
        pen.text((floor.width / 2, floor.height - 20), f"{now * STEP:.0f} s", "black", font_size=14)
    file = io.BytesIO()
    frames[0].save(file, "gif", save_all=True, append_images=frames[1:], duration=FRAME_MS, loop=0)
    return file.getvalue()


def _pixels(*points: complex) -> list[tuple[float, float]]:
    return [(point.real, point.imag) for point in points]
