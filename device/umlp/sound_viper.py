# mypy: disable-error-code="name-defined, no-untyped-def, untyped-decorator"
# ruff: noqa: ANN001, ANN201, F821
"""The resonators in viper. sound.py has their plain twin, and names the places in `state`.

On a 64-bit computer viper reads 32 bits as unsigned. `((n + 0x8000) & 0xFFFF) - 0x8000` gives a
number its sign back.
"""


@micropython.viper
def resonate(state: ptr32, samples, start: int, stop: int):
    previous = ((state[40] + 0x8000) & 0x1FFFF) - 0x8000  # a sample may be unsigned too
    bits = state[41]
    for i in range(start, stop):
        sample = int(samples[i])
        step = sample - previous
        previous = sample
        size = 0 - step if step < 0 else step
        while size >> bits:
            bits += 1
            for band in range(0, 40, 5):
                state[band + 2] = (((state[band + 2] + 0x8000) & 0xFFFF) - 0x8000) >> 1
                state[band + 3] = (((state[band + 3] + 0x8000) & 0xFFFF) - 0x8000) >> 1
                state[band + 4] = state[band + 4] >> 1
        size = size << 8 >> bits
        x = 0 - size if step < 0 else size
        for band in range(0, 40, 5):
            last = state[band + 2]
            echo = state[band] * last - state[band + 1] * state[band + 3]
            y = ((x + ((echo + 32) >> 6) + 0x8000) & 0xFFFF) - 0x8000
            state[band + 3] = last
            state[band + 2] = y
            state[band + 4] = state[band + 4] + (0 - y if y < 0 else y)
    state[40] = previous
    state[41] = bits
