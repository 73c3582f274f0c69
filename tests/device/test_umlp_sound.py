"""umlp hears what NumPy hears, on every interpreter."""

import numpy as np
import pytest
from sounds import hard_cases

from mlpbp.signal import sound


@pytest.mark.parametrize(("gated", "plainly"), [(True, False), (False, True)])
def test_the_rows_are_numpys_in_blocks_of_any_length(python, gated, plainly):
    samples = hard_cases()[-2500:] if plainly else hard_cases()  # an emulated Pico is slow
    levels = sound.levels(sound.steps_of(samples)).tolist()
    python.run("from umlp import sound")
    if plainly:
        python.run("sound.resonate = sound.resonate_plainly")
    python.run(f"stage = sound.Sound({gated})")
    python.run("import array")
    rows = []
    for block in np.split(samples, [0, 1, 128, 256, *range(261, len(samples), 333)]):
        block = f"array.array('h', {block.astype('<i2').tobytes()!r})"
        rows += python(f"[list(row) for row in stage.rows({block})]")
    assert rows == [*map(sound.Gain(gated).add, levels)]
