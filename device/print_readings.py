# mypy: disable-error-code="attr-defined, import-not-found"
"""Print a sensor's readings at a steady rate, for `mlpbp record`. For MicroPython.

    mpremote run --no-follow device/print_readings.py
    mlpbp record auto -o data/wave.csv
As it stands it reads an analog accelerometer, such as an ADXL335, on a Pico's GP26 to GP28.
"""

import time

from machine import ADC, Pin

PERIOD_MS = 20  # 50 rows a second; recognise at the same rate

axes = [ADC(Pin(number)) for number in (26, 27, 28)]
due = time.ticks_ms()
while True:
    x, y, z = [axis.read_u16() >> 4 for axis in axes]  # put your own sensor here
    print("x:%g,y:%g,z:%g" % (x, y, z))
    due = time.ticks_add(due, PERIOD_MS)
    time.sleep_ms(max(0, time.ticks_diff(due, time.ticks_ms())))
