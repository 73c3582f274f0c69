/* ---- Its inputs ---- */

#if WINDOW
input *model_window_room(void); /* which ends the window */
#else
static input room[INPUTS];
#endif
