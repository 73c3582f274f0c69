// Example 4 of 4: teach the board to tell three situations apart by its sensors, and keep what it
// has learned through a power cut. Wire any two analog sensors to A0 and A1.
//
// In the serial monitor, at 115200 baud, send
//   a, b or c   "what the sensors show now is this class"
//   ?           "which class is this?"
//   s           save to EEPROM, on an AVR board such as an Uno or a Mega
// Show it each class a few times in turn.
#include <mlpbp.h>

const uint8_t PINS[] = {A0, A1};
const int INPUTS = sizeof PINS, HIDDEN = 8, CLASSES = 3;
const int KEPT = 24; // the latest lessons, which are rehearsed so that a new one does not undo them
const int EPOCHS = 100;

const mlpbp_settings settings = {/* rate */ 1, /* momentum */ 0, /* batch */ 1, /* seed */ 1};
mlpbp_layer layers[] = {
    MLPBP_LAYER(INPUTS, HIDDEN, MLPBP_SIGMOID),
    MLPBP_LAYER(HIDDEN, CLASSES, MLPBP_SIGMOID),
};
mlpbp_net net;
int16_t arena[128];

int16_t lessons[KEPT][INPUTS + CLASSES]; // the inputs, then a 1 for the right class among 0s
uint16_t taught;

// The network sees the converter's 0 to 1023 as -2 to 2.
void sense(int16_t *x) {
    for (int i = 0; i < INPUTS; i++)
        x[i] = (analogRead(PINS[i]) - 512) * (MLPBP_Q16_ONE / 256);
}

void teach(int right) {
    int16_t *lesson = lessons[taught++ % KEPT];
    sense(lesson);
    for (int i = 0; i < CLASSES; i++)
        lesson[INPUTS + i] = i == right ? MLPBP_Q16_ONE : 0;

    uint16_t order[KEPT];
    float mse = 0;
    for (int epoch = 0; epoch < EPOCHS; epoch++)
        mse = mlpbp_epoch(&net, lessons, order, taught < KEPT ? taught : KEPT);
    Serial.print(F("Learned. MSE "));
    Serial.println(mse, 4);
}

void guess() {
    int16_t x[INPUTS];
    sense(x);
    const int16_t *y = (const int16_t *)mlpbp_predict(&net, x);
    int best = 0;
    for (int i = 1; i < CLASSES; i++)
        if (y[i] > y[best])
            best = i;
    Serial.print((char)('a' + best));
    Serial.print(F(", with a score of "));
    Serial.println((float)y[best] / MLPBP_Q16_ONE);
}

void save() {
    if (mlpbp_save(&net, NULL, 0) == MLPBP_OK)
        Serial.println(F("Saved."));
    else
        Serial.println(F("Not saved: this needs an AVR's EEPROM, with room for the network."));
}

void setup() {
    Serial.begin(115200);
    while (mlpbp_init(&net, &mlpbp_q16, layers, 2, &settings, arena, sizeof arena) != MLPBP_OK) {
        Serial.print(F("Check the layers and the settings. Bytes of arena needed: "));
        Serial.println(net.bytes);
        delay(1000);
    }
    if (mlpbp_restore(&net) == MLPBP_OK) {
        Serial.println(F("I remember. Send a, b or c to teach, ? to ask, s to save."));
    } else {
        mlpbp_randomize(&net);
        Serial.println(F("I know nothing yet. Send a, b or c to teach, ? to ask, s to save."));
    }
}

void loop() {
    const int command = Serial.read();
    if (command >= 'a' && command < 'a' + CLASSES)
        teach(command - 'a');
    else if (command == '?')
        guess();
    else if (command == 's')
        save();
}
