"""Made-up movements of three axes, at any speed, and streams that hold them."""

import numpy as np

REST = np.array([0, 0, 1.0])
SHAPES = {
    "left": lambda t: [np.sin(2 * np.pi * t), 0 * t, 0 * t],
    "right": lambda t: [-np.sin(2 * np.pi * t), 0 * t, 0 * t],
    "shake": lambda t: [0 * t, np.sin(8 * np.pi * t), np.sin(np.pi * t) / 2],
    "still": lambda t: [0 * t] * 3,
    "other": lambda t: [np.sin(np.pi * t) * 3, np.sin(np.pi * t) * -3, np.sin(3 * np.pi * t) * 3],
}
KNOWN = ("left", "right", "shake")


def movement(name, random, rows=None):
    t = np.linspace(0, 1, rows or random.integers(25, 50))
    shape = np.transpose(SHAPES[name](t)) * random.uniform(0.8, 1.2)
    return REST + shape + random.normal(0, 0.01, shape.shape)


def write_movements(folder, names=KNOWN, takes=12):
    random = np.random.default_rng(1)
    for name in names:
        for take in range(takes):
            rows = movement(name, random)
            np.savetxt(
                folder / f"{name}.{take}.csv", rows, "%.3f", ",", header="x,y,z", comments=""
            )


def stream(names, seed=2):
    random, parts = np.random.default_rng(seed), []
    for name in names:
        parts += movement("still", random, 60), movement(name, random)
    return np.vstack([*parts, movement("still", random, 60)]).round(3)
