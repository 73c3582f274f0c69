# mypy: disable-error-code="name-defined, no-untyped-def, untyped-decorator"
# ruff: noqa: ANN001, ANN201, F821
"""The q16 primitives that need no assembly. They are written as those in q16_heavy.py are."""

from umlp.clock import between, now


@micropython.viper
def run_steps(steps):
    """Call each primitive. All take four arguments, even those that need fewer."""
    for _, primitive, a, b, c, d in steps:
        primitive(a, b, c, d)


@micropython.viper
def time_steps(steps, totals):
    for module, primitive, a, b, c, d in steps:
        start = now()
        primitive(a, b, c, d)
        stop = now()
        totals[module] = totals[module] + between(stop, start)


@micropython.viper
def fill(words: ptr32, count: int, value: int):
    for i in range(count):
        words[i] = value


@micropython.viper
def copy(out, values):
    """Into an array that is there already, since finding room for a new one takes far longer."""
    i = 0
    for value in values:
        out[i] = value
        i += 1


@micropython.viper
def greatest(y: ptr16, count: int) -> int:
    """The first place that holds it."""
    best = 0
    most = y[0]
    for i in range(count):
        if y[i] > most:
            best = i
            most = y[i]
    return best


@micropython.viper
def distance(x: ptr16, means: ptr16, weights: ptr8, count: int) -> int:
    """As `familiarity.distance`. Unlike X, the means are signed."""
    total = 0
    for i in range(count):
        steps = x[i] - (means[i] + 0x8000 & 0xFFFF)
        steps = (steps if steps > 0 else 0 - steps) * weights[i] >> 12
        total += steps * steps if steps < 255 else 255 * 255
    return total


@micropython.viper
def shuffle(order, items, count: int, state: int) -> int:
    """As `Random.shuffled`, into a list that is there already. Returns the generator's state."""
    order[0] = items[0]
    for i in range(1, count):
        state = 15963 * (state & 0xFFFF) + (state >> 16)
        drawn = state & 0xFFFF
        j = drawn * (i + 1 >> 8) + (drawn * (i + 1 & 255) >> 8) >> 8  # drawn (i + 1) >> 16
        order[i] = order[j]
        order[j] = items[i]
    return state


@micropython.viper
def unpack(x: ptr16, d: ptr16, samples, cursor: ptr32):
    """Copy the next samples' inputs to X, and their desired outputs to D."""
    inputs = cursor[2]
    outputs = cursor[3]
    for n in range(cursor[1]):
        sample = ptr16(samples[cursor[0]])
        cursor[0] = cursor[0] + 1
        for i in range(inputs):
            x[n * inputs + i] = sample[i]
        for i in range(outputs):
            d[n * outputs + i] = sample[inputs + i]


@micropython.viper
def rectify(y: ptr16, plan: ptr32, _, __):
    """Y = max(Y, 0)"""
    for i in range(plan[0] * plan[1]):
        if y[i] < 0x8000:
            y[i] = 0x8000


@micropython.viper
def times_step(e: ptr16, y: ptr16, plan: ptr32, _):
    """E *= Y > 0"""
    for i in range(plan[0] * plan[1]):
        if y[i] <= 0x8000:
            e[i] = 0x8000


@micropython.viper
def normalise(y: ptr16, plan: ptr32, _, tops: ptr16):
    """Y = softmax(Y), from Q7.8. exp is a power of two, with a cubic for its fraction."""
    units = plan[1]
    for n in range(plan[0]):
        first = n * units
        most = 0x8000 if units == 1 else 0  # a lone neuron's rival is 0
        for i in range(first, first + units):
            if y[i] > most:
                most = y[i]
        tops[n] = most if units > 1 else 0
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
def errors(d: ptr16, y: ptr16, cursor: ptr32, tops: ptr16):
    """D = (D - Y) rate/N. Also adds up the squares of D - Y."""
    for i in range(cursor[1] * cursor[3]):
        e = d[i] - y[i] + 0x8000
        if e >> 16:
            e = 0 if e < 0 else 0xFFFF
        e -= 0x8000
        low = cursor[5] + e * e
        cursor[5] = low & 0xFFFFFF
        cursor[6] = cursor[6] + (low >> 24)
        e = (e * cursor[4] + 1024 >> 11) + 0x8000
        if e >> 16:
            e = 0 if e < 0 else 0xFFFF
        d[i] = e
    for n in range(cursor[1]):
        if tops[n] == 0xFFFF:  # logits at their limit would tie, so this step only lowers them all
            for i in range(n * cursor[3], (n + 1) * cursor[3]):
                d[i] = 0x8000 - 32


@micropython.viper
def centre(w: ptr16, plan: ptr32, tops: ptr16, _):
    """If the logits have crept to their limit, take from each column of W its mean."""
    units = plan[1]
    row = plan[3]
    for j in range(row if tops[0] == 0xFFFF else 0):
        total = 0
        for i in range(units):
            total += w[i * row + j]
        for i in range(units):
            v = w[i * row + j] - total // units + 0x8000
            w[i * row + j] = 0 if v < 0 else 0xFFFF if v > 0xFFFF else v


@micropython.viper
def shrink(w: ptr16, plan: ptr32, decay: int):
    """W -= decay W, but for the first of each row. The decay is in 65536ths."""
    row = plan[3]
    for unit in range(plan[1]):
        for i in range(unit * row + 1, (unit + 1) * row):
            w[i] = w[i] - ((w[i] - 0x8000) * decay + 0x8000 >> 16)
