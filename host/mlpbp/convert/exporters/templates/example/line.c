/* A line is read as it comes, word by word: a whole one might not fit in memory. */
#include "line.h"

#include <stdlib.h>
#include <string.h>

static int (*source)(void);
static int c; /* the character at hand */

static bool is_among(const char *characters) {
    return c > 0 && strchr(characters, c);
}

static void skip(const char *characters) {
    while (is_among(characters))
        c = source();
}

/* Up to one of `ends`, without spaces at its end. False if it is empty or too long. */
static bool read_word(char *word, size_t size, const char *ends) {
    size_t length = 0;
    for (; c >= 0 && !is_among(ends); c = source()) {
        if (length + 1 == size)
            return false;
        word[length++] = (char)c;
    }
    while (length > 0 && word[length - 1] == ' ')
        length--;
    word[length] = '\0';
    return length > 0;
}

static bool read_number(float *numbers, int i) {
    char word[32], *end;
    if (!read_word(word, sizeof word, " \t,;=\r\n"))
        return false;
    numbers[i] = (float)strtod(word, &end);
    return *end == '\0' && numbers[i] > -1e38f && numbers[i] < 1e38f;
}
#if WORDS

/* Each reading's words, with a line end after each. A number has none. */
static const char *const words[MODEL_INPUTS] = {
$word_lists
};

/* For a reading that has words: one of them, or else its index. */
static bool read_reading(float *readings, int i) {
    const char *choice = words[i];
    if (choice == NULL)
        return read_number(readings, i);
    char word[$longest_word + 8], *end;
    if (!read_word(word, sizeof word, strchr(choice, ' ') ? "\t,;=\r\n" : " \t,;=\r\n"))
        return false;
    const size_t length = strlen(word);
    for (readings[i] = 0; *choice != '\0'; readings[i]++, choice = strchr(choice, '\n') + 1)
        if (strncmp(choice, word, length) == 0 && choice[length] == '\n')
            return true;
    readings[i] = (float)strtol(word, &end, 10);
    return *end == '\0';
}
#endif

static bool read_numbers(float *numbers, int count, bool (*read)(float *, int)) {
    for (int i = 0; i < count; i++) {
        if (i > 0 && is_among(",;"))
            c = source();
        skip(" \t");
        if (!read(numbers, i))
            return false;
        skip(" \t");
    }
    return true;
}
#if LEARNS

#if CLASSIFIES
int line_answer;

static bool read_answer(void) {
    char name[MODEL_LONGEST_NAME + 8];
    skip(" \t");
    if (read_word(name, sizeof name, "\r\n"))
        for (line_answer = 0; line_answer < MODEL_CLASSES; line_answer++)
            if (strcmp(name, model_class_names[line_answer]) == 0)
                return true;
    return false;
}
#else
float line_answer[MODEL_OUTPUTS];

static bool read_answer(void) {
    return read_numbers(line_answer, MODEL_OUTPUTS, read_number);
}
#endif
#endif

line_kind line_read(int (*next)(void), float *readings) {
    source = next;
#if WINDOW
    const int line_end = c; /* the last line's: of "\r\n", only the first counts */
    for (c = source(); is_among(" \t\r\n"); c = source())
        if (c == line_end)
            return LINE_BLANK;
#else
    c = source();
    skip(" \t\r\n");
#endif
    if (c < 0)
        return LINE_END;
    line_kind kind = read_numbers(readings, $row_macro, $read_reading) ? LINE_READINGS : LINE_BAD;
#if LEARNS
    if (kind == LINE_READINGS && c == '=') {
        c = source();
        kind = read_answer() ? LINE_LESSON : LINE_BAD;
    }
#endif
    for (; c >= 0 && !is_among("\r\n"); c = source())
        kind = LINE_BAD;
    return kind;
}
