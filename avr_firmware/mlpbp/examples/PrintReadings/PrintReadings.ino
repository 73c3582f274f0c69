// Prints a sensor's readings at a steady rate, for the serial plotter or for
//     mlpbp record auto -o data/wave.csv
// As it stands it reads an analog accelerometer, such as an ADXL335, on A0 to A2.
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

const unsigned long PERIOD_US = 20000; // 50 rows a second; recognise at the same rate

unsigned long last;

void setup() {
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
    last = micros();
}

void loop() {
    if (micros() - last < PERIOD_US)
        return;
    last += PERIOD_US; // unlike delay(), this does not add the time that printing takes

    // Put your own sensor here. Print a float with enough decimals: Serial.print(value, 3).
    Serial.print("x:");
    Serial.print(analogRead(A0));
    Serial.print(",y:");
    Serial.print(analogRead(A1));
    Serial.print(",z:");
    Serial.println(analogRead(A2));
}
