"""Checks each lesson's exercise by trying the answer out. There are no answers in here."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

import mlpbp

PLANTS = Path(__file__).with_name("plants.csv")


class NotYet(Exception):
    """What is wrong with an answer, and what to try."""


def _kindly(check: Callable[..., str]) -> Callable[..., None]:
    """Print the verdict: a student should get a hint, never a traceback."""

    @wraps(check)
    def report(*answers: Any) -> None:
        if _blank(answers):
            print("No answer yet. Replace each ... in the cell above, run it, then run this one.")
            return
        try:
            print("Correct!", check(*answers))
        except (NotYet, mlpbp.MlpbpError) as hint:
            print("Not yet.", hint)

    return report


def _blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return any(map(_blank, answer))
    return answer is ... or answer is None


def _number(answer: Any) -> float:
    if not (isinstance(answer, Real) and 0 < float(answer) < math.inf):
        raise NotYet(f"The answer is one number above 0, without quotes. Yours is {answer!r}.")
    return float(answer)


def _table(rows: Any, columns: int) -> Any:
    with suppress(TypeError, ValueError):
        table = np.array(rows, dtype=float)
        if table.shape[1:] == (columns,):
            return table
    raise NotYet(f"The answer is a list of rows, each a list of {columns} numbers.")


def _layer(rows: Any, neurons: int, name: str) -> mlpbp.Layer:
    try:
        return mlpbp.Layer(np.array(rows, dtype=float).reshape(neurons, 3), "sigmoid")
    except (TypeError, ValueError):
        raise NotYet(f"{name} needs 3 numbers for each neuron, {3 * neurons} in all.") from None


@_kindly
def xor_weights(hidden: Any, output: Any) -> str:
    model = mlpbp.Model((_layer(hidden, 2, "hidden_weights"), _layer(output, 1, "output_weights")))
    inputs, wanted = np.array([[0, 0], [0, 1], [1, 0], [1, 1]]), np.array([0, 1, 1, 0])
    got = mlpbp.predict(model, mlpbp.Dataset(inputs)).outputs.ravel()
    errors = np.abs(got - wanted)
    if errors.max() <= 0.1:
        return f"Your network answers {', '.join(f'{y:.2f}' for y in got)}."
    (a, b), worst = inputs[errors.argmax()], errors.argmax()
    hint = "Work out each neuron's sum for that input."
    if errors.max() < 0.5:
        hint = "Every answer leans the right way: larger weights make a sigmoid more decisive."
    raise NotYet(f"For a={a}, b={b} it gives {got[worst]:.2f}, not {wanted[worst]}. {hint}")


@_kindly
def time_budget(largest: Any) -> str:
    budget, hidden = 10, max(1, int(_number(largest)))
    ms = mlpbp.train("xor", "avr", "q16", hidden=hidden, epochs=20).us["epoch"] / 1000
    measured = f"With H={hidden} an epoch takes {ms:.2f} ms."
    if abs(ms - budget) <= 0.03 * budget:  # a line's prediction may be a neuron or two out
        return f"{measured} That is within 3% of the budget."
    verdict = "That is too slow." if ms > budget else "There is time for more neurons."
    raise NotYet(f"{measured} {verdict} Look for the row 'epoch, q16' in the table of lines.")


@_kindly
def sensor_scale(scale: Any) -> str:
    scale = _number(scale)
    adder = mlpbp.Model((mlpbp.Layer(np.array([[0.0, 1, 1]]), "linear"),))
    readings = np.arange(1024)[:, None].repeat(2, axis=1)  # equal readings round the same way
    run = mlpbp.predict(adder, mlpbp.Dataset(readings * scale), format="q16")
    sums = run.outputs.ravel() / scale
    errors = np.abs(sums - readings.sum(axis=1))
    if errors.max() <= 0.5:
        return f"The worst sum is off by {errors.max():.2f}."
    worst = errors.argmax()
    hint = "It saturates: go smaller." if 2 * worst * scale >= 8 else "It rounds: go larger."
    raise NotYet(f"{worst} + {worst} comes out as {sums[worst]:.1f}. {hint}")


@_kindly
def loose_wire(rows: Any) -> str:
    plants, alarms = mlpbp.load_data(PLANTS), _table(rows, 2)
    x, y = np.vstack([plants.x, alarms]), np.append(np.asarray(plants.y), ["alarm"] * len(alarms))
    model = mlpbp.train(mlpbp.Dataset(x, y), hidden=6, epochs=60, batch=5, rate=2.5).model
    faults = np.array([[moisture, heat] for moisture in range(31) for heat in range(10, 39)])
    said = np.asarray(mlpbp.predict(model, mlpbp.Dataset(faults)).classes)
    for (moisture, heat), answer in zip(faults, said, strict=True):
        if answer != "alarm":
            raise NotYet(
                f"At moisture {moisture} and {heat} degrees it says {answer}. "
                f"You gave {len(alarms)} of its {len(x)} rows: are they enough, and well spread?"
            )
    right = mlpbp.predict(model, plants).accuracy or 0
    if right < 0.9:
        raise NotYet(f"Only {right:.0%} of the ordinary readings are right. It cries wolf.")
    return f"Every loose wire raises the alarm, and {right:.0%} of the ordinary readings are right."


@_kindly
def tour(model: mlpbp.Model) -> str:
    (run,) = mlpbp.robot(model=model, targets="cpython", maps="room", starts=10, seconds=60).runs
    if run.collision_free < 0.8:
        raise NotYet(
            f"It touches a wall in {1 - run.collision_free:.0%} of the drives. "
            "Slow it down, or turn it away sooner."
        )
    if run.mean_speed < 0.2:
        hint = "It spins on the spot" if run.spinning > run.stuck else "It comes to rest"
        raise NotYet(f"It makes only {run.mean_speed:.2f} m/s. {hint}: which rows allow that?")
    if run.coverage < 0.3:
        raise NotYet(f"It visits {run.coverage:.0%} of the floor. Does it ever drive straight?")
    return f"It makes {run.mean_speed:.2f} m/s, and visits {run.coverage:.0%} of the floor."


@_kindly
def own_feature(feature: Any) -> str:
    def measure(hertz: float, strength: float, tilt: float, phase: float) -> float:
        x = tilt + strength * np.sin(2 * np.pi * hertz * np.arange(50) / 50 + phase)
        try:
            answer = feature(x)
            value = math.nan if _blank(answer) else float(answer)
        except Exception as error:  # the student's own code
            raise NotYet(f"Make feature(x) return one number. Python says: {error}.") from None
        if _blank(answer):
            raise NotYet("Replace the ... in the cell above, run it, then run this one.")
        if not math.isfinite(value):
            raise NotYet(f"It gives {value} for a movement at {hertz} Hz.")
        return value

    any_strength = (0.1, 0.3, 1, 3)
    for strengths, tilts, hint in (
        ((1,), (0,), "It cannot tell slow from fast. How far does x move from row to row?"),
        (any_strength, (0,), "A gentle shake looks like a strong wave. Divide the strength out."),
        (any_strength, (-1, 0, 1), "It is fooled by a tilt, which adds a constant to x."),
    ):
        waves, shakes = (
            [measure(*case) for case in product(speeds, strengths, tilts, range(6))]
            for speeds in ((1, 1.5, 2), (4, 5, 6))
        )
        if max(waves) >= min(shakes) and max(shakes) >= min(waves):
            raise NotYet(hint)
    return (
        f"Waves give {min(waves):.2f} to {max(waves):.2f}, "
        f"and shakes {min(shakes):.2f} to {max(shakes):.2f}."
    )


@_kindly
def kept_lessons(choose: Any) -> str:
    random, room, furthest = np.random.default_rng(0), 6, 0.0
    for lengths in ((30, 30, 30), (80, 4, 6), (4, 82, 4)):
        readings = np.repeat([200, 500, 900], lengths) + random.normal(0, 10, 90).round()
        try:
            answer = choose(readings.copy())
            kept = np.array([] if _blank(answer) else answer, dtype=float).ravel()
        except Exception as error:  # the student's own code
            raise NotYet(f"Make choose return a list of numbers. Python says: {error}.") from None
        if _blank(answer):
            raise NotYet("Replace the ... in the cell above, run it, then run this one.")
        if not 0 < len(kept) <= room:
            raise NotYet(f"You keep {len(kept)} readings. There is room for {room}.")
        distances = np.abs(readings[:, None] - kept).min(axis=1)
        if not distances.max() <= 100:
            raise NotYet(
                f"When the speeds last {lengths} readings, nothing that you keep is near "
                f"{readings[distances.argmax()]:.0f}. Look at the values, not at their places."
            )
        furthest = max(furthest, distances.max())
    return f"No reading is further than {furthest:.0f} from one that you keep."
