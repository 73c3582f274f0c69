// Example 2 of 3: learn XOR on the chip, in 16-bit fixed point. Serial monitor: 115200 baud.
//
// The same seed gives the same weights as `mlpbp train xor --format q16`, bit for bit.
#include <mlpbp.h>
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

const int HIDDEN = 8;
const int16_t ONE = MLPBP_Q16_ONE;

// A row for each sample: the inputs, then the desired output.
const int16_t samples[4][3] = {{0, 0, 0}, {0, ONE, ONE}, {ONE, 0, ONE}, {ONE, ONE, 0}};

const mlpbp_settings settings = {/* rate */ 2, /* momentum */ 0.9, /* batch */ 4, /* seed */ 1};
mlpbp_layer layers[] = {
    MLPBP_LAYER(2, HIDDEN, MLPBP_SIGMOID),
    MLPBP_LAYER(HIDDEN, 1, MLPBP_SIGMOID),
};
mlpbp_net net;
int16_t arena[256];

void setup() {
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
    if (mlpbp_init(&net, &mlpbp_q16, layers, 2, &settings, arena, sizeof arena) != MLPBP_OK) {
        Serial.print(F("Check the layers and the settings. Bytes of arena needed: "));
        Serial.println(net.bytes);
        return;
    }
    mlpbp_randomize(&net);

    uint16_t order[4];
    for (int epoch = 1; epoch <= 500; epoch++) {
        float mse = mlpbp_epoch(&net, samples, order, 4);
        if (epoch % 100 == 0) {
            Serial.print(F("epoch "));
            Serial.print(epoch);
            Serial.print(F(": MSE "));
            Serial.println(mse, 6);
        }
    }

    for (int i = 0; i < 4; i++) {
        const int16_t *y = (const int16_t *)mlpbp_predict(&net, samples[i]);
        Serial.print(samples[i][0] / ONE);
        Serial.print(F(" xor "));
        Serial.print(samples[i][1] / ONE);
        Serial.print(F(" = "));
        Serial.println((float)y[0] / ONE, 4);
    }
}

void loop() {
}
