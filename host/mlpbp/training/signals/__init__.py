"""How a model learns to listen to a signal.

`kinds` tells movements from states, and `recordings` holds them out in folds. `streams` strings
them together, varied by `augmentation`. From those, `candidates` makes the samples of each way of
listening, with `triggers` and `slides`. `trials` trains copies, `live` scores them, `limits` sets
what is familiar, and `pipelines` keeps the best.
"""
