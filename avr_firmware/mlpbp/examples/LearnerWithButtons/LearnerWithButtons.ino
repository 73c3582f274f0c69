// A device that you teach with buttons, and that remembers. It needs no computer.
//
// Wire a button from each of pins 2 to 5 to ground, and put your sensor in read_sensor.
//   To teach     hold a button and make a movement, five times with a pause between. The LED is
//   lit. To ask       make a movement. The LED blinks that button's number, or not at all for a
//   stranger. To forget    hold a button while you switch on, or all of them to forget everything.
// The LED flickers if something is wrong, and the serial monitor, at 115200 baud, says what.
#include <mlpbp_learner.h>
#include <mlpbp_storage_arduino.h>
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

const mlpbp_kind KIND = MLPBP_MOVEMENTS; // or MLPBP_STATES, or MLPBP_ROWS
const uint8_t BUTTONS[] = {2, 3, 4, 5};
const uint8_t LED = 13;
const int COLUMNS = 3, CLASSES = sizeof BUTTONS, LESSONS = 5;
const unsigned long PERIOD_US = 20000; // 50 rows a second

// Put your own sensor here. As it stands, it is an analog accelerometer on A0 to A2.
void read_sensor(int16_t *row) {
    for (int i = 0; i < COLUMNS; i++)
        row[i] = analogRead(A0 + i);
}

mlpbp_learner learner;
uint8_t arena[MLPBP_LEARNER_BYTES(KIND, COLUMNS, CLASSES, LESSONS)];

// ---- The LED, which blinks without holding up the rows ----

unsigned long blinks_began;
unsigned blink_ms, blink_count;

void start_blinking(unsigned count, unsigned ms) {
    blinks_began = millis();
    blink_count = count;
    blink_ms = ms;
}

bool blink_is_lit() {
    const unsigned long time = millis() - blinks_began;
    if (time >= 2UL * blink_count * blink_ms)
        blink_count = 0;
    return blink_count > 0 && time / blink_ms % 2 == 0;
}

// ---- Telling what has happened ----

void report() {
    Serial.print(F("Lessons:"));
    for (int i = 0; i < CLASSES; i++) {
        Serial.print(' ');
        Serial.print(learner.counts[i]);
    }
    Serial.println();
    if (learner.status == MLPBP_OK)
        return;
    start_blinking(20, 40);
    if (learner.status == MLPBP_FULL)
        Serial.println(F("Some lessons found no room. Forget a class to teach it anew."));
    else if (learner.status == MLPBP_DAMAGED)
        Serial.println(F("A lesson in the EEPROM is damaged. Teach it again."));
    else if (learner.status == MLPBP_INVALID)
        Serial.println(F("The EEPROM holds something else. Forget everything to use it."));
    else
        Serial.println(F("This board has too little EEPROM: lessons last until it is off."));
}

void announce(int answer) {
    static int previous = MLPBP_WAITING;
    if (answer == MLPBP_WAITING || (answer == previous && KIND != MLPBP_MOVEMENTS))
        return;
    previous = answer;
    if (answer == MLPBP_UNFAMILIAR) {
        Serial.println(F("None of these"));
    } else {
        Serial.print(F("Button "));
        Serial.println(answer + 1);
        start_blinking(answer + 1, 150);
    }
}

// ---- The buttons ----

// The class whose button is held, MLPBP_WAITING for none, or MLPBP_EVERYTHING for all.
int held_class() {
    int held = MLPBP_WAITING, count = 0;
    for (int i = 0; i < CLASSES; i++) {
        if (digitalRead(BUTTONS[i]) == LOW) {
            held = i;
            count++;
        }
    }
    return count == CLASSES && CLASSES > 1 ? MLPBP_EVERYTHING : held;
}

void setup() {
    pinMode(LED, OUTPUT);
    for (int i = 0; i < CLASSES; i++)
        pinMode(BUTTONS[i], INPUT_PULLUP);
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
    while (mlpbp_learner_begin(&learner, KIND, COLUMNS, CLASSES, arena, sizeof arena) != MLPBP_OK) {
        Serial.println(F("Check COLUMNS, and that LESSONS is at least 5."));
        delay(1000);
    }
    const int held = held_class();
    mlpbp_learner_keep(&learner, mlpbp_arduino_eeprom());
    if (held != MLPBP_WAITING)
        mlpbp_learner_forget(&learner, held);
    report();
}

void loop() {
    static unsigned long last;
    if (micros() - last < PERIOD_US)
        return;
    last += PERIOD_US;
    if (micros() - last > PERIOD_US) // learning took a while: do not hurry to catch up
        last = micros();

    int16_t row[COLUMNS];
    read_sensor(row);

    static bool released; // a button that was held to forget does not teach
    static int teaching = MLPBP_WAITING;
    const int held = held_class();
    if (held == MLPBP_WAITING)
        released = true;
    if (released && held != teaching && held != MLPBP_EVERYTHING) {
        teaching = held;
        mlpbp_learner_teach(&learner, teaching);
        if (teaching == MLPBP_WAITING)
            report();
    }
    announce(mlpbp_learner_listen(&learner, row));
    digitalWrite(LED, teaching != MLPBP_WAITING || blink_is_lit());
}
