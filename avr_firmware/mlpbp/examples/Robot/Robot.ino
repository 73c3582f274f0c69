// Steer a real two-wheeled robot with the network that `mlpbp robot` trains.
//
// Wire up the first two functions. docs/robot.md says how the sensors must be placed.
#include <mlpbp.h>
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

#include "weights.h"

enum Side { FRONT, RIGHT, LEFT };

// Wire this up: the metres from the robot's rim to the nearest thing on this side.
float read_sensor(int side) {
    const float nothing_near[] = {3, 3, 3};
    return nothing_near[side];
}

// Wire this up: set each wheel's speed, from -0.5 to 0.5 m/s.
void turn_wheels(float left, float right) {
    Serial.print(left, 4);
    Serial.print(' ');
    Serial.println(right, 4);
}

int16_t hidden[HIDDEN], wheels[2];
const mlpbp_layer layers[] = {
    {3, HIDDEN, MLPBP_TANH, hidden_weights, hidden, NULL, NULL},
    {HIDDEN, 2, MLPBP_LINEAR, output_weights, wheels, NULL, NULL},
};

float speed_of(int16_t output) {
    return constrain((float)output / MLPBP_Q16_ONE, -0.5, 0.5);
}

void setup() {
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
}

void loop() {
    int16_t readings[3];
    for (int side = FRONT; side <= LEFT; side++) {
        const float metres = read_sensor(side);
        readings[side] = MLPBP_Q16(constrain(metres, 0, 3));
    }
    mlpbp_q16_ffm(&layers[0], readings);
    mlpbp_q16_ffm(&layers[1], hidden);
    turn_wheels(speed_of(wheels[0]), speed_of(wheels[1]));
    delay(20); // a turn of this loop should take at most 0.1 s
}
