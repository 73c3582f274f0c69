"""A program written against release d37caff's umlp, given files/v2-waves.json. Never edit it."""

import math
import sys

import umlp

for format in ("f32", "q16"):
    model = umlp.load(sys.argv[1], format=format)
    assert (model.format, model.window.rows, model.window.names) == (format, 20, ["x", "y"])
    for name, turn in (("slow", 0.3), ("fast", 1.5)):
        model.window.clear()
        found = [model.window.add([math.sin(turn * i), 2 * math.sin(turn * i)]) for i in range(20)]
        assert not any(found[:-1]) and model.classify(found[-1]) == name
        model.train([found[-1]], [name], epochs=1)
    model.save("again.json")
    assert umlp.load("again.json").classify(found[-1]) == "fast"
print("ok")
