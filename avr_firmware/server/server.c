/* Makes each request take effect once, however often the host has to repeat it. */
#include "server.h"

static frame request, reply;
static bool introduced; /* whether the host has said HELLO since the last reset */

/* Sends a bare status, and keeps the last reply for a repeat. */
static void send_notice(uint8_t status) {
    request.length = request.sequence = 0;
    request.code = status;
    frame_send(&request);
}

void server_greet(void) {
    introduced = false;
    send_notice(JUST_RESET);
}

void server_serve(void) {
    if (!frame_receive(&request)) {
        send_notice(DAMAGED);
    } else if (request.code != HELLO && !introduced) {
        server_greet(); /* the host still counts on a network that is gone */
    } else {
        if (request.code == HELLO || request.sequence != reply.sequence) {
            introduced = true;
            reply.sequence = request.sequence;
            reply.length = 0;
            reply.code = server_execute(&request, &reply);
        }
        frame_send(&reply);
    }
}
