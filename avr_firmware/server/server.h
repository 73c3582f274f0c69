/* Requests and replies. docs/spec/protocol.md is the specification. */
#ifndef SERVER_H
#define SERVER_H

#include "frame.h"

enum { HELLO, CONFIGURE, WRITE, READ, TRAIN, LEARN, PREDICT, SAVE, RESTORE, DECAY };

/* A reply's status is an mlpbp_status, or one of these. */
enum { JUST_RESET = 0x80, DAMAGED };

/* Tells the host that the board has started. */
void server_greet(void);

/* Waits for one request, and answers it. */
void server_serve(void);

/* Carries out a request, and returns its status. */
uint8_t server_execute(frame *request, frame *reply);

#endif
