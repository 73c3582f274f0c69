// Picks movements out of a sensor's readings, and prints the features of each: the stages that
// stand in front of a network. Open the serial monitor at 115200 baud.
//
// As it stands it reads an analog accelerometer, such as an ADXL335, on A0 to A2.
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

#include <mlpbp_signal.h>

const int COLUMNS = 3;
const unsigned long PACE = 20000; // microseconds from row to row

void read_sensor(int16_t *row) {
    row[0] = analogRead(A0);
    row[1] = analogRead(A1);
    row[2] = analogRead(A2);
}

// A movement begins when a column changes by more than its threshold, and ends with a pause.
const uint16_t thresholds[COLUMNS] = {10, 10, 10};
const uint16_t GRACE = 4;     // so many quiet rows still belong to the movement
const uint16_t PATIENCE = 10; // so many end it
const uint16_t FEWEST = 3;    // rows must move, or it was only a knock
const uint16_t LONGEST = 150; // rows
int16_t anchor[COLUMNS];
mlpbp_trigger trigger =
    MLPBP_TRIGGER(COLUMNS, thresholds, anchor, GRACE, PATIENCE, FEWEST, LONGEST);

// No rows are kept, only a few sums for each family of features. mlpbp_rhythm is a third family.
const mlpbp_family *const families[] = {&mlpbp_size, &mlpbp_order};
const int FEATURES = MLPBP_SIZE_FEATURES + MLPBP_ORDER_FEATURES; // of each column
struct {
    mlpbp_size_sums size;
    mlpbp_order_sums order;
} sums[COLUMNS];
mlpbp_features features;

const mlpbp_listener listener = {&features, &trigger, 0};
unsigned long last_row;

void setup() {
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
    while (mlpbp_features_init(&features, families, 2, COLUMNS, sums, sizeof sums) != MLPBP_OK) {
        Serial.println(F("Check that each family has its sums."));
        delay(1000);
    }
    Serial.println(F("For each column: mean, deviation, least, greatest, step, and eight parts."));
    last_row = micros();
}

void print_features(const float *values) {
    for (int column = 0; column < COLUMNS; column++) {
        for (int i = 0; i < FEATURES; i++) {
            Serial.print(*values++, 2);
            Serial.print(' ');
        }
        Serial.println();
    }
}

void loop() {
    if (micros() - last_row < PACE)
        return;
    last_row += PACE;

    int16_t row[COLUMNS];
    read_sensor(row);
    const int outcome = mlpbp_listen(&listener, row);
    if (outcome == MLPBP_SAMPLE)
        print_features(mlpbp_features_finish(&features)); // these would be a network's inputs
    else if (outcome == MLPBP_UNFAMILIAR)
        Serial.println(F("That was too long for a movement."));
}
