/* Runs the model on lines of raw readings: from standard input on a PC, and from the serial port
 * at 38400 baud on an AVR. The Makefile builds both.
 *
 * model.h lists the readings and the functions. Exporting again keeps your changes to this file.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "line.h"
#include "model.h"

#ifdef __AVR__
#include <avr/io.h>
#include <avr/pgmspace.h>

#ifndef F_CPU
#define F_CPU 16000000UL
#endif

static int send(char c, FILE *stream) {
    (void)stream;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)c;
    return 0;
}

static int next_character(void) {
    loop_until_bit_is_set(UCSR0A, RXC0);
    return UDR0;
}

static void open_console(void) {
    static FILE serial = FDEV_SETUP_STREAM(send, NULL, _FDEV_SETUP_WRITE);
    UBRR0 = F_CPU / 16 / 38400 - 1;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);
    stdout = stderr = &serial;
}

#if SHOWS_OUTPUTS
static void print_number(float number) {
    char text[16];
    fputs(dtostre(number, text, 6, 0), stdout);
}

#endif
#define remark(text) fputs_P(PSTR(text), stderr)
#else
#define next_character getchar
#define open_console() setvbuf(stdout, NULL, _IONBF, 0)
#if SHOWS_OUTPUTS
#define print_number(number) printf("%.7g", number)
#endif
#define remark(text) fputs(text, stderr)
#endif

static float readings[$row_macro];

static void explain(void) {
    remark("$instructions\n");
}

#if SHOWS_OUTPUTS
static void answer(const float *inputs) {
#if ANOMALY
    fputs(model_familiar(inputs) ? "normal, strangeness " : "alarm, strangeness ", stdout);
    print_number(model_last_strangeness());
    fputs("\n", stdout);
#else
    float outputs[MODEL_OUTPUTS];
    model_predict(inputs, outputs);
#if CLASSIFIES
    fputs(model_class_names[model_choose(outputs)], stdout);
    fputs(": ", stdout);
#endif
    for (int i = 0; i < MODEL_OUTPUTS; i++) {
        print_number(outputs[i]);
        fputs(i + 1 < MODEL_OUTPUTS ? ", " : "\n", stdout);
    }
#endif
}

static void take(line_kind line) {
#if RECORDINGS
    if (line != LINE_BLANK)
        model_gather(readings);
    const float *inputs = line == LINE_READINGS ? NULL : model_features();
    if (inputs == NULL) /* no recording has ended */
        return;
#elif WINDOW
    if (line == LINE_BLANK) {
        model_restart();
        return;
    }
    const float *inputs = model_add(readings);
    if (inputs == NULL) /* the window is not yet complete */
        return;
#else
    const float *inputs = readings;
#endif
#if LEARNS
    if (line == LINE_LESSON && !model_learn(inputs, line_answer))
        remark("Not learned: the numbers are too large.\n");
#else
    (void)line;
#endif
    answer(inputs);
}
#else
static void say(int answer) {
    if (answer != MODEL_WAITING)
        puts(answer == MODEL_UNFAMILIAR ? "none of these" : model_class_names[answer]);
}

static void take(line_kind line) {
    if (line == LINE_READINGS)
        say(model_listen(readings));
#if PAUSES
    static float last_row[MODEL_COLUMNS]; /* a bad line may have overwritten the readings */
    if (line == LINE_READINGS)
        memcpy(last_row, readings, sizeof last_row);
    if (line == LINE_BLANK) /* a recording has ended, and so has its last movement */
        for (int answer; (answer = model_listen_end(last_row)) != MODEL_WAITING;)
            say(answer);
#endif
}
#endif

int main(void) {
    open_console();
    if (model_begin() != MLPBP_OK) {
        remark("The model is damaged. Export it again.\n");
        return EXIT_FAILURE;
    }
    explain();

    int status = EXIT_SUCCESS;
    for (line_kind line; (line = line_read(next_character, readings)) != LINE_END;) {
        if (line == LINE_BAD) {
            explain();
            status = EXIT_FAILURE;
        } else {
            take(line);
        }
    }
#if WINDOW
    take(LINE_BLANK);
#endif
    return status;
}
