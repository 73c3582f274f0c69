/* Where the assembly finds the fields of a layer and of a network. mlpbp_q16.c checks each. */
#define LAYER_INPUTS 0
#define LAYER_UNITS 2
#define LAYER_ACTIVATION 4
#define LAYER_W 5
#define LAYER_Y 7
#define LAYER_E 9
#define LAYER_DW 11
#define LAYER_BYTES 13

#define NET_LAYERS 0
#define NET_DEPTH 2
#define NET_OUTPUT 13
#define NET_LEFT 15
#define NET_SQUARES 17
#define NET_GAIN 25
#define NET_MOMENTUM 27
