# mypy: disable-error-code="name-defined, no-untyped-def, untyped-decorator"
# ruff: noqa: ANN001, ANN201, F821
"""The q16 primitives that take the time, in viper. Without their decorators, they are plain Python.

Viper reads 16 bits as unsigned, so every number is stored with 0x8000 added, and dW with 0x800000.
A stored number is then out of range just when it has a higher bit set. with_q16.py has the `plan`.

No viper function may index a pointer by one of its first three locals, arguments included: those
are kept in registers, which MicroPython 1.26 and 1.27 multiply in place by the size of an item.
"""


@micropython.viper
def product(out: ptr16, w: ptr16, x: ptr16, plan: ptr32):
    """out = W [-1; X], or W' X: rounded and saturated, as if the sums had no limit."""
    terms = plan[2]
    next_row = plan[3]
    next_term = plan[4]
    one = plan[5]
    bits = plan[6]
    half = 1 << bits - 1
    place = 0
    stop = 0
    for _ in range(plan[0]):
        stop += terms
        row = 1
        for _ in range(plan[1]):
            total = half - (w[row - 1] - 0x8000) * one  # exact, but may wrap around
            coarse = total >> 16  # the same sum in 65536ths, which cannot
            at = row
            i = stop - terms
            while i < stop:
                term = (w[at] - 0x8000) * (x[i] - 0x8000)
                total += term
                coarse += term >> 16
                at += next_term
                i += 1
            total = (total >> bits) + 0x8000
            if coarse > 0x6000 or coarse < -0x6000:
                total = coarse << 2
            if total >> 16:
                total = 0 if total < 0 else 0xFFFF
            out[place] = total
            place += 1
            row += next_row


@micropython.viper
def curve(y: ptr16, plan: ptr32, sigmoid: ptr16, _):
    """Y = sigmoid(Y), between the points of a table. tanh(z) is 2 sigmoid(2z) - 1."""
    tanh = plan[7]
    zero = 0x8000 - (tanh << 12)
    for i in range(plan[0] * plan[1]):
        z = y[i]
        if tanh:
            z += z - 0x8000
            if z >> 16:
                z = 0 if z < 0 else 0xFFFF
        below = sigmoid[z >> 8]
        rise = sigmoid[(z >> 8) + 1] - below
        y[i] = (below + (rise * (z & 255) + 128 >> 8) << tanh) + zero


@micropython.viper
def times_curve_slope(e: ptr16, y: ptr16, plan: ptr32, _):
    """E *= 1/4 - (Y - 1/2)^2, or 1 - Y^2 for tanh: a hair under, to fit 16 fractional bits."""
    middle = 0x8000 if plan[7] else 0x8800
    steepest = 0xFFFF if plan[7] else 0x3FFF
    for i in range(plan[0] * plan[1]):
        away = y[i] - middle
        e[i] = ((e[i] - 0x8000) * (steepest - (away * away >> 8)) + 0x8000 >> 16) + 0x8000


@micropython.viper
def add_products(dw: ptr32, g: ptr16, x: ptr16, plan: ptr32):
    """dW += g [-1; X]', a sample at a time. X has one number to spare at its end."""
    inputs = plan[2]
    place = 0
    first = 0
    for _ in range(plan[0]):
        at = 0
        for _ in range(plan[1]):
            factor = g[place] - 0x8000
            place += 1
            stop = at + inputs + 1
            if factor:  # not an idle ReLU
                value = -4096
                i = first
                while at < stop:
                    change = dw[at] + (factor * value >> 8)
                    if change >> 24:
                        change = 0 if change < 0 else 0xFFFFFF
                    dw[at] = change
                    value = x[i] - 0x8000
                    at += 1
                    i += 1
            at = stop
        first += inputs


@micropython.viper
def update(w: ptr16, dw: ptr32, plan: ptr32, momentum: int):
    """W += dW, and then dW *= momentum for the next batch"""
    for i in range(plan[1] * (plan[2] + 1)):
        change = dw[i] - 0x800000
        weight = w[i] + (change + 128 >> 8)
        if weight >> 16:
            weight = 0 if weight < 0 else 0xFFFF
        w[i] = weight
        dw[i] = (change * momentum >> 8) + 0x800000


@micropython.viper
def scale(out: ptr16, floats: ptr32, plan: ptr32) -> int:
    """out = (floats - offset) * scale, as q16_scaling.py plans it. Gives 0 if it may overflow."""
    at = 3
    for i in range(plan[1]):
        bits = floats[i]
        x = bits & 0x7FFFFF | 0x800000
        if bits >> 31:
            x = 0 - x
        shift = bits >> 23 & 255
        if shift > 250:
            return 0
        shift -= plan[at]
        if shift > 5:  # far out of range
            if shift > 80:
                return 0
            shift = 5
        x = x << 5 >> (5 - shift if shift > -26 else 31)
        x -= plan[at + 1]  # from the offset, in coarse units
        shift = plan[at + 2]
        most = 0x2000000 >> shift
        x = most if x > most else x if x > 0 - most else 0 - most
        x = (x << shift) - plan[at + 3]  # in fine units
        gain = plan[at + 4]  # x gain >> 24, in pieces of 12 bits
        x = (x >> 12) * (gain >> 12) + ((x >> 12) * (gain & 4095) + (x & 4095) * (gain >> 12) >> 12)
        x = (x + 128 >> 8) + 0x8000
        if x >> 16:
            x = 0 if x < 0 else 0xFFFF
        out[plan[0] + i] = x
        at += plan[2]
    return 1
