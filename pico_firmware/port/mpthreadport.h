// There is no `_thread`. But the official firmware has it, and so pays at every step to find the
// running core's state, and to lock the heap. The port does the same, to take the same time.

typedef volatile int mp_thread_mutex_t;

extern volatile unsigned running_core;
extern struct _mp_state_thread_t *core_states[];

static inline struct _mp_state_thread_t *mp_thread_get_state(void) {
    return core_states[running_core];
}
