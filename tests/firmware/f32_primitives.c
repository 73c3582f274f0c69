/* Runs one of f32's primitives on arrays from the UART, and sends them all back. */
#include <avr/interrupt.h>
#include <avr/sleep.h>

#include "mlpbp_f32_kernels.h"

enum { WEIGH, SLOPE, PASS_BACK, PASS_TO_RELUS, ADD_OUTER, UPDATE, SIGMOID, TANH, SOFTMAX };

static struct {
    uint8_t primitive, activation;
    uint16_t inputs, units;
} request;
static float memory[1900];

EMPTY_INTERRUPT(USART0_RX_vect)

static void receive(void *data, size_t size) {
    for (uint8_t *byte = data; size > 0; size--) {
        while (!(UCSR0A & _BV(RXC0)))
            sleep_cpu();
        *byte++ = UDR0;
    }
}

int main(void) {
    for (;;) {
        receive(&request, sizeof request);
        const uint16_t inputs = request.inputs, units = request.units;
        const uint16_t weights = units * (1 + inputs);
        float *w = memory, *dw = w + weights, *x = dw + weights, *below = x + inputs;
        float *y = below + inputs, *e = y + units, *end = e + units;
        const mlpbp_layer layer = {inputs, units, request.activation, w, y, e, dw};
        receive(memory, (size_t)(end - memory) * sizeof *end);
        switch (request.primitive) {
        case WEIGH:
            mlpbp_f32_weigh(&layer, x);
            break;
        case SLOPE:
            mlpbp_f32_times_slope(&layer);
            break;
        case PASS_BACK:
        case PASS_TO_RELUS:
            mlpbp_f32_pass_back(&layer, below, request.primitive == PASS_BACK ? NULL : x);
            break;
        case ADD_OUTER:
            mlpbp_f32_add_outer(&layer, x, w);
            break;
        case UPDATE:
            mlpbp_f32_update(w, dw, weights, *x);
            break;
        case SOFTMAX:
            mlpbp_f32_softmax_ffm(&layer, x);
            break;
        default:
            for (; y != e; y++)
                *y = request.primitive == SIGMOID ? mlpbp_f32_sigmoid(*y) : mlpbp_f32_tanh(*y);
        }
        for (const uint8_t *byte = (void *)memory; byte != (void *)end; byte++)
            UDR0 = *byte; /* the emulator's UART is always ready */
    }
}
