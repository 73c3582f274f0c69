// Example 1 of 3: run a network whose weights are known. Open the serial monitor at 115200 baud.
//
// This one computes XOR as "a or b, but not both". To run a network that was trained on your own
// data, let `mlpbp export` write the sketch.
#include <mlpbp.h>
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

// A row for each neuron: its threshold (the bias, which multiplies -1), then a weight per input.
const float weights[] = {
    5,  10, 10,  // a or b
    15, 10, 10,  // a and b
    5,  10, -10, // the first, but not the second
};

mlpbp_layer layers[] = {MLPBP_LAYER(2, 2, MLPBP_SIGMOID), MLPBP_LAYER(2, 1, MLPBP_SIGMOID)};
mlpbp_net net;
float arena[12]; // all the network's memory: 9 weights and 3 outputs

void setup() {
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
    if (mlpbp_init(&net, &mlpbp_f32, layers, 2, NULL, arena, sizeof arena) != MLPBP_OK) {
        Serial.println(F("Check the layers, and that the arena is large enough."));
        return;
    }
    memcpy(layers[0].w, weights, sizeof weights);

    for (int a = 0; a <= 1; a++) {
        for (int b = 0; b <= 1; b++) {
            const float x[] = {(float)a, (float)b};
            const float *y = (const float *)mlpbp_predict(&net, x);
            Serial.print(a);
            Serial.print(F(" xor "));
            Serial.print(b);
            Serial.print(F(" = "));
            Serial.println(y[0], 3);
        }
    }
}

void loop() {
}
