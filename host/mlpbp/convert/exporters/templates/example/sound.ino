// The finished device: it hears a microphone, and prints each answer at 115200 baud.
// The microphone needs an amplifier, as on a MAX4466 or MAX9814 module. Its gain does not matter.
// Exporting again keeps your changes to this file.
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> // on some boards, Serial is in this library
#endif

#include "model.h"

const int MICROPHONE = A0;
#if ANOMALY
const int ALARM = LED_BUILTIN; // or the pin of a buzzer
#endif

#if defined(ADCSRA) && defined(TIMSK1)
// ---- An Uno, a Mega or their like. Timer 1 takes each sample, also while the model answers. ----

// Samples wait in a ring. They have 10 bits, so each of its places holds three.
const uint16_t RING = RAMEND < 0x1000 ? 64 : 256;
volatile uint32_t ring[RING];
volatile uint8_t filled, heard; // counts of places, which wrap around
volatile bool lost;

ISR(TIMER1_COMPA_vect) {
    static uint8_t samples; // in the place that is being filled
    const uint16_t sample = ADC;
    ADCSRA |= _BV(ADSC); // the next conversion, which is done by the next interrupt
    if ((uint8_t)(filled - heard) == RING - 1) {
        lost = true;
        return;
    }
    ring[filled % RING] = ring[filled % RING] << 10 | sample;
    if (++samples == 3) {
        samples = 0;
        filled++;
    }
}

void start_microphone() {
    analogRead(MICROPHONE); // this chooses the pin, so read no other analogue pin from now on
    noInterrupts();
    TCCR1A = 0;
    TCCR1B = _BV(WGM12) | _BV(CS10); // count the cycles up to OCR1A, again and again
    OCR1A = F_CPU / MODEL_SAMPLES_A_SECOND - 1;
    TCNT1 = 0;
    TIMSK1 = _BV(OCIE1A);
    interrupts();
}

int hear() {
    if (lost) {
        Serial.println(F("# Samples were lost. Keep loop() quick, or export in q16."));
        heard = filled;
        lost = false;
    }
    if (heard == filled)
        return MODEL_WAITING;
    uint32_t three = ring[heard % RING];
    heard++;
    int16_t block[3];
    for (int i = 2; i >= 0; i--, three >>= 10)
        block[i] = three & 1023;
    return model_hear(block, 3);
}

#else
// ---- Any other board. For a digital microphone, write these two with its library. ----

void start_microphone() {
}

// Fills the block with the next samples, at MODEL_SAMPLES_A_SECOND.
void read_microphone(int16_t *block, int count) {
    const unsigned long pace = 1000000 / MODEL_SAMPLES_A_SECOND;
    const unsigned long start = micros();
    for (int i = 0; i < count; i++) {
        while (micros() - start < i * pace) {
        }
        block[i] = analogRead(MICROPHONE);
    }
}

int hear() {
    const int BLOCK = 128;
    int16_t block[BLOCK];
    read_microphone(block, BLOCK);
    return model_hear(block, BLOCK);
}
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
    delay(500); // the amplifier settles. What is heard first is taken for the background.
    Serial.println(F("Listening."));
    start_microphone();
}

void loop() {
    const int answer = hear();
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
