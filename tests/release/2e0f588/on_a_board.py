"""A program written against umlp of release 0.1.0. Never edit it."""

import umlp

readings, answers = [[0, 0], [0, 1], [1, 0], [1, 1]], ["same", "differ", "differ", "same"]
model = umlp.Model([2, 8, 1], "sigmoid", "sigmoid", classes=["same", "differ"], seed=1, timed=True)
seen = []
mse = model.train(
    readings,
    answers,
    epochs=900,
    rate=2.0,
    momentum=0.9,
    batch=0,
    target_mse=0.002,
    progress=lambda epoch, mse: seen.append((epoch, mse)),
)
assert mse < 0.002 and seen[-1] == (len(seen), mse)
assert [name for name, _ in model.times] == ["IRPM", "FFM-1", "FFM-2", "EM", "BPM-1", "BPM-2"]
assert model.back_end in ("ulab", "lists")
assert list(model.widths) == [2, 8, 1] and list(model.classes) == ["same", "differ"]

model.save("xor.json")
again = umlp.load("xor.json", seed=2, ulab=False, timed=False)
assert again.back_end == "lists" and [again.classify(row) for row in readings] == answers
assert abs(again.predict([0, 1])[0] - model.predict([0, 1])[0]) < 1e-4
assert again.train(readings, answers) < 0.01

curve = umlp.Model([1, 8, 6, 2], activation=["relu", "tanh"], output_activation="linear")
assert curve.train([[0.0], [1.0]], [[0.5, 0.0], [0.0, 0.5]], rate=0.1) < 0.01
assert umlp.Model([1, 1], output_activation="linear").train([[1]], [0.25], rate=0.1) < 1e-4

try:
    model.predict([1, 2, 3])
except ValueError:
    print("ok")
