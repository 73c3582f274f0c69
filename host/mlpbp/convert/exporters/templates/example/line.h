/* Reads the lines that are typed to the example. A program of your own does not need this. */
#ifndef LINE_H
#define LINE_H

#include "model.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    LINE_END,      /* there is no more text */
    LINE_BAD,      /* the line is not understood */
    LINE_READINGS, /* numbers, separated by commas or spaces */
#if LEARNS
    LINE_LESSON, /* the same, then "=" and the right answer */
#endif
#if WINDOW
    LINE_BLANK, /* parts one recording from the next */
#endif
} line_kind;

#if LEARNS
#if CLASSIFIES
extern int line_answer; /* of the last lesson: the class that it named */
#else
extern float line_answer[MODEL_OUTPUTS]; /* of the last lesson */
#endif

#endif
/* Read the next line that matters. `next` gives a character, or a negative number at the end. */
line_kind line_read(int (*next)(void), float *readings);

#ifdef __cplusplus
}
#endif
#endif
