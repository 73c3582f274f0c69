# mypy: disable-error-code="attr-defined, import-not-found"
"""A device that you teach with buttons, and that remembers. For MicroPython.

    mlpbp install auto
    mpremote cp device/learner_with_buttons.py :main.py
Wire a button from each of a Pico's GP2 to GP5 to ground, and put your sensor in `read_sensor`.
    To teach     hold a button and make a movement, five times with a pause between. The LED is lit.
    To ask       make a movement. The LED blinks that button's number, or not at all for a stranger.
    To forget    hold a button while you switch on, or all of them to forget everything.
The LED flickers if something is wrong, and what it prints says what.
"""

import time

from machine import ADC, Pin

import umlp

KIND = "movements"  # or "states", or "rows"
BUTTONS = [Pin(number, Pin.IN, Pin.PULL_UP) for number in (2, 3, 4, 5)]
LED = Pin("LED", Pin.OUT)
PERIOD_MS = 20  # 50 rows a second
AXES = [ADC(Pin(number)) for number in (26, 27, 28)]

FAULTS = {
    "full": "Some lessons found no room. Forget a class to teach it anew.",
    "damaged": "A lesson is damaged, or the drive is full or read-only.",
    "invalid": "lessons.bin holds something else. Forget everything to use it.",
}


def read_sensor() -> list[int]:
    """Put your own sensor here. As it stands, it is an analog accelerometer on GP26 to GP28."""
    return [axis.read_u16() >> 4 for axis in AXES]


def blinks(count: int, rows: int) -> list[int]:
    """What the LED shows at each of the next rows, so that blinking does not hold them up."""
    return ([1] * rows + [0] * rows) * count


def report(counts: list[int], status: str) -> list[int]:
    """Gives the LED's blinks."""
    print("Lessons:", *counts)
    if status == "ok":
        return []
    print(FAULTS[status])
    return blinks(20, 2)


def held_class() -> int:
    """The class whose button is held, WAITING for none, or EVERYTHING for all."""
    held = [index for index, button in enumerate(BUTTONS) if not button.value()]
    if len(held) == len(BUTTONS) > 1:
        return umlp.EVERYTHING
    return held[-1] if held else umlp.WAITING


def main() -> None:
    held = held_class()
    learner = umlp.Learner(KIND, len(read_sensor()), len(BUTTONS))
    learner.keep("lessons.bin")
    if held != umlp.WAITING:
        learner.forget(held)
    lights = report(learner.counts, learner.status)

    teaching = previous = umlp.WAITING
    released = False  # a button that was held to forget does not teach
    due = time.ticks_ms()
    while True:
        row = read_sensor()
        held = held_class()
        if held == umlp.WAITING:
            released = True
        if released and held not in (teaching, umlp.EVERYTHING):
            teaching = held
            learner.teach(teaching)
            if teaching == umlp.WAITING:
                lights = report(learner.counts, learner.status)

        answer = learner.listen(row)
        if answer != umlp.WAITING and (answer != previous or KIND == "movements"):
            previous = answer
            if answer == umlp.UNFAMILIAR:
                print("None of these")
            else:
                print("Button", answer + 1)
                lights = blinks(answer + 1, 150 // PERIOD_MS)
        lit = lights.pop(0) if lights else 0
        LED.value(1 if teaching != umlp.WAITING else lit)

        due = time.ticks_add(due, PERIOD_MS)
        wait = time.ticks_diff(due, time.ticks_ms())
        if wait < 0:  # learning took a while: do not hurry to catch up
            due = time.ticks_ms()
        time.sleep_ms(max(0, wait))


main()
