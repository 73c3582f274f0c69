# mypy: disable-error-code="attr-defined, import-not-found"
"""A device that learns what is normal for a machine, and raises the alarm at anything else.

    mlpbp install auto
    mpremote cp device/learner_watches_machine.py :main.py
It is for MicroPython. Wire a button from a Pico's GP2 to ground, fix your sensor to the machine,
and put it in `read_sensor`.
    To teach     press the button. The LED blinks while it listens, for half a minute. Do that in
                 each state that is normal: at every speed, and switched off.
    The alarm    is the LED, steadily lit.
    To forget    hold the button while you switch on.
"""

import time

from machine import ADC, Pin

import umlp

BUTTON = Pin(2, Pin.IN, Pin.PULL_UP)
LED = Pin("LED", Pin.OUT)
PERIOD_US = 5000  # 200 rows a second
TEACHING_MS = 30000
PATIENCE = 3  # windows in a row, that start or end an alarm
AXES = [ADC(Pin(number)) for number in (26, 27, 28)]

NORMAL = 0  # the only class
FAULTS = {
    "full": "normal.bin has other classes too. Forget, to drop them.",
    "damaged": "A lesson is damaged, or the drive is full or read-only.",
    "invalid": "normal.bin holds something else. Forget, to use it.",
}


def read_sensor() -> list[int]:
    """Put your own sensor here. As it stands, it is an analog accelerometer on GP26 to GP28."""
    return [axis.read_u16() >> 4 for axis in AXES]


class Watcher:
    def __init__(self) -> None:
        self.was_pressed = not BUTTON.value()  # a button that was held to forget does not teach
        self.learner = umlp.Learner("states", len(read_sensor()), 1)
        self.learner.keep("normal.bin")
        if self.was_pressed:
            self.learner.forget(umlp.EVERYTHING)
        self.report()
        self.teaching = self.alarmed = False
        self.teaching_began = 0
        self.against = 0  # windows in a row that disagree with `alarmed`

    def report(self) -> None:
        print("Lessons:", self.learner.counts[NORMAL])
        if self.learner.status != "ok":
            print(FAULTS[self.learner.status])

    def follow_button(self) -> None:
        pressed = not BUTTON.value()
        if pressed and not self.was_pressed:
            self.teaching, self.alarmed = True, False
            self.teaching_began = time.ticks_ms()
        self.was_pressed = pressed

        elapsed = time.ticks_diff(time.ticks_ms(), self.teaching_began)
        if self.teaching and elapsed > TEACHING_MS:
            self.teaching = False
            self.learner.teach(umlp.WAITING)
            self.report()
        elif self.teaching and elapsed > 1000:  # by then, the press no longer shakes the sensor
            self.learner.teach(NORMAL)

    def watch(self, answer: int) -> None:
        if answer == umlp.WAITING or self.teaching or not self.learner.counts[NORMAL]:
            return
        strange = answer == umlp.UNFAMILIAR
        self.against = 0 if strange == self.alarmed else self.against + 1
        if self.against == PATIENCE:
            self.against, self.alarmed = 0, strange
            print("Alarm." if strange else "Normal.", "Strangeness %.2f" % self.learner.strangeness)

    def run(self) -> None:
        due = time.ticks_us()
        while True:
            row = read_sensor()
            self.follow_button()
            self.watch(self.learner.listen(row))
            LED.value(time.ticks_ms() // 250 % 2 == 0 if self.teaching else self.alarmed)

            due = time.ticks_add(due, PERIOD_US)
            wait = time.ticks_diff(due, time.ticks_us())
            if wait < 0:  # learning took a while: do not hurry to catch up
                due = time.ticks_us()
            time.sleep_us(max(0, wait))


Watcher().run()
