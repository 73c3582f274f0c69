// A device that learns what is normal for a machine, and raises the alarm at anything else.
//
// Wire a button from pin 2 to ground, fix your sensor to the machine, and put it in read_sensor.
//   To teach     press the button. The LED blinks while it listens, for half a minute. Do that in
//                each state that is normal: at every speed, and switched off.
//   The alarm    is the LED, steadily lit.
//   To forget    hold the button while you switch on.
// The serial monitor, at 115200 baud, tells more.
#include <mlpbp_learner.h>
#include <mlpbp_storage_arduino.h>
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

const uint8_t BUTTON = 2, LED = 13;
const int COLUMNS = 3, LESSONS = 32;
const unsigned long PERIOD_US = 5000; // 200 rows a second
const unsigned long TEACHING_MS = 30000;
const int PATIENCE = 3; // windows in a row, that start or end an alarm

// Put your own sensor here. As it stands, it is an analog accelerometer on A0 to A2.
void read_sensor(int16_t *row) {
    for (int i = 0; i < COLUMNS; i++)
        row[i] = analogRead(A0 + i);
}

const int NORMAL = 0; // the only class
mlpbp_learner learner;
uint8_t arena[MLPBP_LEARNER_BYTES(MLPBP_STATES, COLUMNS, 1, LESSONS)];

bool teaching, alarmed;
unsigned long teaching_began;

void report() {
    Serial.print(F("Lessons: "));
    Serial.println(learner.counts[NORMAL]);
    if (learner.status == MLPBP_DAMAGED)
        Serial.println(F("A lesson in the EEPROM is damaged. Teach it again."));
    else if (learner.status == MLPBP_INVALID)
        Serial.println(F("The EEPROM holds something else. Forget, to use it."));
    else if (learner.status != MLPBP_OK)
        Serial.println(F("The EEPROM has no room: new lessons last until the board is off."));
}

void follow_button() {
    static bool was_pressed = true; // a button that was held to forget does not teach
    const bool pressed = digitalRead(BUTTON) == LOW;
    if (pressed && !was_pressed) {
        teaching = true;
        alarmed = false;
        teaching_began = millis();
    }
    was_pressed = pressed;

    const unsigned long time = millis() - teaching_began;
    if (teaching && time > TEACHING_MS) {
        teaching = false;
        mlpbp_learner_teach(&learner, MLPBP_WAITING);
        report();
    } else if (teaching && time > 1000) { // by then, the press no longer shakes the sensor
        mlpbp_learner_teach(&learner, NORMAL);
    }
}

void watch(int answer) {
    static int against; // windows in a row that disagree with `alarmed`
    if (answer == MLPBP_WAITING || teaching || learner.counts[NORMAL] == 0)
        return;
    const bool strange = answer == MLPBP_UNFAMILIAR;
    against = strange == alarmed ? 0 : against + 1;
    if (against < PATIENCE)
        return;
    against = 0;
    alarmed = strange;
    Serial.print(alarmed ? F("Alarm. Strangeness ") : F("Normal. Strangeness "));
    Serial.println(learner.strangeness);
}

void setup() {
    pinMode(LED, OUTPUT);
    pinMode(BUTTON, INPUT_PULLUP);
    Serial.begin(115200);
    while (!Serial && millis() < 3000) { // a board with native USB waits for the serial monitor
    }
    while (mlpbp_learner_begin(&learner, MLPBP_STATES, COLUMNS, 1, arena, sizeof arena) !=
           MLPBP_OK) {
        Serial.println(F("Check COLUMNS, and that LESSONS is at least 5."));
        delay(1000);
    }
    mlpbp_learner_keep(&learner, mlpbp_arduino_eeprom());
    if (digitalRead(BUTTON) == LOW)
        mlpbp_learner_forget(&learner, MLPBP_EVERYTHING);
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
    follow_button();
    watch(mlpbp_learner_listen(&learner, row));
    digitalWrite(LED, teaching ? millis() / 250 % 2 == 0 : alarmed);
}
