/* What mlpbp_internal.h asks of a build with a stopwatch. engine.c has the rest. */
#ifndef STOPWATCH_H
#define STOPWATCH_H

#include <stdbool.h>
#include <stdint.h>

extern bool stopwatch_running;
void stopwatch_switch(uint8_t module);

#define STOPWATCH_SWITCH(module)                                                                   \
    do {                                                                                           \
        const uint8_t next = (module);                                                             \
        if (stopwatch_running)                                                                     \
            stopwatch_switch(next);                                                                \
    } while (0)

#endif
