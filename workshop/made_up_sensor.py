# mypy: ignore-errors
"""Runs on the virtual board, and prints made-up readings: formulas with noise, from no sensor.

They imitate an accelerometer, in g, read 50 times a second, but come several times as fast.
Set `gestures` to a list of names first. Each lasts 100 rows, but a swipe to the left or the right
is one turn of a wave. The list repeats.
"""

import math
import random
import time

HERTZ = {"still": 0, "wave": 1.5, "shake": 5, "left": 1.5, "right": -1.5}

random.seed(len("".join(gestures)))  # noqa: F821
while True:
    for gesture in gestures:  # noqa: F821
        hertz, tilt = HERTZ[gesture] * random.uniform(0.8, 1.2), random.uniform(-0.1, 0.1)
        strength = random.uniform(0.6, 1)
        for row in range(int(50 / abs(hertz)) if gesture in ("left", "right") else 100):
            swing = strength * math.sin(2 * math.pi * hertz * row / 50)
            x, y, z = [g + random.uniform(-0.05, 0.05) for g in (tilt + swing, swing / 3, 1)]
            print(f"x:{x:.2f},y:{y:.2f},z:{z:.2f}")
            time.sleep(0.002)
