/* The firmware image: the network library behind a serial port. */
#include "board.h"
#include "server.h"

int main(void) {
    board_start();
    server_greet();
    for (;;)
        server_serve();
}
