"""Stands in for `machine`, `time` and `print` on a board without pins, for the learner's scripts.

It runs on the board. `rows.bin` has the rows as `learner_board.holding` makes them, and the power
fails when they end. Sleeping moves the clock on at once.
"""

from array import array

row = array("h", [0, 0, 0, 0])


def switch_on():
    global rows, microseconds, count, edges, lines
    rows = open("rows.bin", "rb")  # noqa: SIM115
    rows.readinto(row)
    microseconds = 0
    count = 0  # of the rows so far
    edges = []  # the rows at which the LED went on or off
    lines = []


class PowerCut(Exception):
    pass


class Pin:
    IN, OUT, PULL_UP = range(3)

    def __init__(self, name, mode=IN, pull=None):
        self.name = name

    def value(self, lit=None):
        if self.name != "LED":
            return 0 if row[0] >> self.name - 2 & 1 else 1
        if bool(lit) != len(edges) % 2:
            edges.append(count)
        return None


class ADC:
    def __init__(self, pin):
        self.column = pin.name - 25

    def read_u16(self):
        return row[self.column] << 4


def print(*words):
    lines.append(" ".join([str(word) for word in words]))


def sleep_us(time):
    """Each script sleeps once for each row."""
    global microseconds, count
    microseconds += time
    count += 1
    if not rows.readinto(row):
        rows.close()
        raise PowerCut


def sleep_ms(time):
    sleep_us(1000 * time)


def ticks_us():
    return microseconds


def ticks_ms():
    return microseconds // 1000


def ticks_add(ticks, more):
    return ticks + more


def ticks_diff(later, earlier):
    return later - earlier
