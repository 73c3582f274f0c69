// The finished device: it reads a row at a steady pace, and prints each answer at 115200 baud.
// Only read_sensor is left for you to write. Exporting again keeps your changes to this file.
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

#include "model.h"

// Put your sensor's readings here, in the units of the data that the model learned from.
void read_sensor(float *row) {
$sensor_lines
}

const unsigned long PACE = $pace; // $pace_remark
unsigned long last_row;
#if ANOMALY
const int ALARM = LED_BUILTIN; // or the pin of a buzzer
#endif

void setup() {
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
    while (model_begin() != MLPBP_OK) {
        Serial.println(F("The model is damaged. Export it again."));
        delay(1000);
    }
#if ANOMALY
    pinMode(ALARM, OUTPUT);
#endif
    Serial.println(F("Listening."));
    last_row = $clock();
}

void loop() {
    if ($clock() - last_row < PACE)
        return;
    last_row += PACE; // from when the row was due, so that a late one delays no others
    if ($clock() - last_row > $too_late) {
        Serial.println(F("# Rows were missed. Make read_sensor quicker, or record more slowly."));
        last_row = $clock();
    }

    float row[$row_macro];
    read_sensor(row);
    const int answer = model_listen(row);
#if ANOMALY
    if (answer == MODEL_WAITING)
        return;
    const bool strange = answer == MODEL_UNFAMILIAR;
    digitalWrite(ALARM, strange);
    Serial.print(strange ? F("alarm, strangeness ") : F("normal, strangeness "));
    Serial.println(model_last_strangeness());
#else
    if (answer == MODEL_UNFAMILIAR)
        Serial.println(F("none of these"));
    else if (answer != MODEL_WAITING)
        Serial.println(model_class_names[answer]);
#endif
}
