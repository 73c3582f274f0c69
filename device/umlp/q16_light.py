# mypy: disable-error-code="name-defined, no-untyped-def, untyped-decorator"
# ruff: noqa: ANN001, ANN201, F821, RUF046
"""The q16 primitives that need no assembly. They are written as those in q16_heavy.py are."""


@micropython.viper
def shuffle(order, items, state: int) -> int:
    """As `Random.shuffled`, into a list that is there already. Returns the generator's state."""
    order[0] = items[0]
    for i in range(1, int(len(items))):
        state = 15963 * (state & 0xFFFF) + (state >> 16)
        drawn = state & 0xFFFF
        j = drawn * (i + 1 >> 8) + (drawn * (i + 1 & 255) >> 8) >> 8  # drawn (i + 1) >> 16
        order[i] = order[j]
        order[j] = items[i]
    return state


@micropython.viper
def unpack(x: ptr16, d: ptr16, samples, first: int, first_plan: ptr32, last_plan: ptr32):
    """Copy the inputs of some samples to X, and their desired outputs to D."""
    inputs = first_plan[2]
    outputs = last_plan[1]
    for n in range(first_plan[0]):
        sample = ptr16(samples[first + n])
        for i in range(inputs):
            x[n * inputs + i] = sample[i]
        for i in range(outputs):
            d[n * outputs + i] = sample[inputs + i]


@micropython.viper
def rectify(y: ptr16, plan: ptr32, _):
    """Y = max(Y, 0)"""
    for i in range(plan[0] * plan[1]):
        if y[i] < 0x8000:
            y[i] = 0x8000


@micropython.viper
def times_step(e: ptr16, y: ptr16, plan: ptr32):
    """E *= Y > 0"""
    for i in range(plan[0] * plan[1]):
        if y[i] <= 0x8000:
            e[i] = 0x8000


@micropython.viper
def normalise(y: ptr16, plan: ptr32, _):
    """Y = softmax(Y), from Q7.8. exp is a power of two, with a cubic for its fraction."""
    units = plan[1]
    for n in range(plan[0]):
        first = n * units
        most = 0x8000 if units == 1 else 0  # a lone neuron's rival is 0
        for i in range(first, first + units):
            if y[i] > most:
                most = y[i]
        total = 0
        for i in range(2 if units == 1 else units):
            below = most - (y[first + i] if i < units else 0x8000)
            t = (below if below < 4095 else 4095) * 23637 >> 10
            f = t & 4095
            power = 16384 - (f * (11328 - (f * (3783 - (f * 647 >> 12)) >> 12)) >> 12) >> (t >> 12)
            total += power
            if i < units:
                y[first + i] = power
        share = 0x20000000 // total
        for i in range(first, first + units):
            y[i] = (y[i] * share + 0x10000 >> 17) + 0x8000


@micropython.viper
def errors(d: ptr16, y: ptr16, plan: ptr32, gain: int, squares: ptr32):
    """D = (D - Y) gain. Adds to a sum of squares, which is kept as 24 low bits and the rest."""
    for i in range(plan[0] * plan[1]):
        e = d[i] - y[i] + 0x8000
        if e >> 16:
            e = 0 if e < 0 else 0xFFFF
        e -= 0x8000
        low = squares[0] + e * e
        squares[0] = low & 0xFFFFFF
        squares[1] = squares[1] + (low >> 24)
        e = (e * gain + 1024 >> 11) + 0x8000
        if e >> 16:
            e = 0 if e < 0 else 0xFFFF
        d[i] = e
