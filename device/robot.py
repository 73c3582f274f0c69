"""Steer a real two-wheeled robot with the network that `mlpbp robot` trains.

Wire up the first two functions, then:
    mlpbp install
    mpremote cp device/robot.json : + run device/robot.py
docs/robot.md says how the sensors must be placed.
"""

import time

import umlp


def read_sensor(side: str) -> float:
    """Wire this up: the metres from the rim to the nearest thing at "front", "right" or "left"."""
    return 3.0


def turn_wheels(left: float, right: float) -> None:
    """Wire this up: set each wheel's speed, from -0.5 to 0.5 m/s."""
    print("left %.2f  right %.2f" % (left, right))


def main() -> None:
    model = umlp.load("robot.json")
    try:
        while True:
            readings = [min(max(read_sensor(side), 0), 3) for side in ("front", "right", "left")]
            left, right = [min(max(speed, -0.5), 0.5) for speed in model.predict(readings)]
            turn_wheels(left, right)
            time.sleep(0.02)  # a turn of this loop should take at most 0.1 s
    finally:
        turn_wheels(0, 0)  # after Ctrl-C or a sensor's error


if __name__ == "__main__":
    main()
