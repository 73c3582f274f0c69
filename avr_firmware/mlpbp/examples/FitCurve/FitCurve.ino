// Example 3 of 3: fit a curve from a stream of samples, of which none is stored.
//
// Open the serial plotter at 115200 baud, and watch the network's curve settle on the true one.
#include <mlpbp.h>
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

const int POINTS = 40;       // in one sweep of the plot
const int LESSONS_EACH = 10; // samples learned for each point plotted

const mlpbp_settings settings = {/* rate */ 0.1, /* momentum */ 0, /* batch */ 1, /* seed */ 1};
mlpbp_layer layers[] = {MLPBP_LAYER(1, 8, MLPBP_TANH), MLPBP_LAYER(8, 1, MLPBP_LINEAR)};
mlpbp_net net;
int16_t arena[64];

// Put your own here. Inputs and outputs learn best within about -1 to 1.
float curve(float x) {
    return sin(PI * x);
}

void setup() {
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
    while (mlpbp_init(&net, &mlpbp_q16, layers, 2, &settings, arena, sizeof arena) != MLPBP_OK) {
        Serial.print(F("Check the layers and the settings. Bytes of arena needed: "));
        Serial.println(net.bytes);
        delay(1000);
    }
    mlpbp_randomize(&net);
}

void learn_one_sample() {
    const float at = random(-1000, 1001) / 1000.0, wanted = curve(at);
    const int16_t x = MLPBP_Q16(at), d = MLPBP_Q16(wanted);
    mlpbp_learn(&net, &x, &d);
}

void loop() {
    for (int point = 0; point < POINTS; point++) {
        for (int i = 0; i < LESSONS_EACH; i++)
            learn_one_sample();

        const float at = 2.0 * point / POINTS - 1;
        const int16_t x = MLPBP_Q16(at);
        const int16_t *y = (const int16_t *)mlpbp_predict(&net, &x);
        Serial.print(F("true:"));
        Serial.print(curve(at), 3);
        Serial.print(F(",network:"));
        Serial.println((float)y[0] / MLPBP_Q16_ONE, 3);
        delay(10);
    }
}
