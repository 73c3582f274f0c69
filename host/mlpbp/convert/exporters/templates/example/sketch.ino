// Runs the model on raw readings. Open the serial monitor at 115200 baud, with "Newline" chosen.
//
// To make it yours, fill `readings` from your sensors in loop(), and act on the answer.
#if WINDOW
// Take rows at the pace of the recordings that it learned from.
#endif
// model.h lists the readings and the functions. Exporting again keeps your changes to this file.
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

#include "line.h"
#include "model.h"

float readings[$row_macro] = {
$typical_readings
};

void answer(const float *$taken) {
#if ANOMALY
    Serial.print(model_familiar($taken) ? F("normal, strangeness ") : F("alarm, strangeness "));
    Serial.println(model_last_strangeness());
#else
    float outputs[MODEL_OUTPUTS];
    model_predict($taken, outputs);
#if CLASSIFIES
    Serial.print(model_class_names[model_choose(outputs)]);
    Serial.print(F(": "));
#endif
    for (int i = 0; i < MODEL_OUTPUTS; i++) {
        if (i > 0)
            Serial.print(F(", "));
        Serial.print(outputs[i], $decimals);
    }
    Serial.println();
#endif
}

void explain() {
    Serial.println(F("$instructions"));
}

int next_character() {
    while (!Serial.available()) {
    }
    return Serial.read();
}

void setup() {
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
    while (model_begin() != MLPBP_OK) {
        Serial.println(F("The model is damaged. Export it again."));
        delay(1000);
    }
    explain();
#if !WINDOW
    answer(readings);
#endif
}

void loop() {
    const line_kind line = line_read(next_character, readings);
#if RECORDINGS
    if (line == LINE_BAD)
        explain();
    else if (line != LINE_BLANK)
        model_gather(readings);
    if (line == LINE_BAD || line == LINE_READINGS)
        return;
    if (const float *features = model_features()) { // a recording has ended
#if LEARNS
        if (line == LINE_LESSON && !model_learn(features, line_answer))
            Serial.println(F("Not learned: the numbers are too large."));
#endif
        answer(features);
    }
#elif WINDOW
    if (line == LINE_BAD) {
        explain();
    } else if (line == LINE_BLANK) {
        model_restart();
    } else if (const float *features = model_add(readings)) { // a window is complete
#if LEARNS
        if (line == LINE_LESSON && !model_learn(features, line_answer))
            Serial.println(F("Not learned: the numbers are too large."));
#endif
        answer(features);
    }
#else
#if LEARNS
    if (line == LINE_LESSON && !model_learn(readings, line_answer))
        Serial.println(F("Not learned: the numbers are too large."));
#endif
    if (line == LINE_BAD)
        explain();
    else
        answer(readings);
#endif
}
