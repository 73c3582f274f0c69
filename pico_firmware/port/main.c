// From reset to the REPL. The emulator starts here, so there is no boot ROM and no clock to set.

#include <string.h>

#include "disk.h"
#include "py/gc.h"
#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stackctrl.h"
#include "shared/readline/readline.h"
#include "shared/runtime/gchelper.h"
#include "shared/runtime/pyexec.h"

// From memory.ld.
extern char data_image[], data_start[], data_end[], bss_end[], heap_start[], heap_end[];
extern char stack_top[];

#define BYTES(start, end) ((uintptr_t)(end) - (uintptr_t)(start))
#define STACK_MARGIN 256

// See mpthreadport.h.
volatile unsigned running_core;
mp_state_thread_t *core_states[] = {&mp_state_ctx.thread};

void mp_thread_mutex_init(mp_thread_mutex_t *mutex) {
    *mutex = 0;
}

int mp_thread_mutex_lock(mp_thread_mutex_t *mutex, int wait) {
    return *mutex = 1;
}

void mp_thread_mutex_unlock(mp_thread_mutex_t *mutex) {
    *mutex = 0;
}

// Returns on a soft reset.
static void run_python(void) {
    gc_init(heap_start, heap_end);
    mp_init();
    mp_obj_list_append(mp_sys_path, MP_OBJ_NEW_QSTR(MP_QSTR__slash_lib));
    disk_try(CHDIR, "/", NULL, 0, 0);
    readline_init0();
    pyexec_file_if_exists("boot.py");
    if (pyexec_mode_kind == PYEXEC_MODE_FRIENDLY_REPL)
        pyexec_file_if_exists("main.py");
    while (!(pyexec_mode_kind == PYEXEC_MODE_RAW_REPL ? pyexec_raw_repl() : pyexec_friendly_repl()))
        continue;
    mp_hal_stdout_tx_str("MPY: soft reboot\r\n");
    gc_sweep_all();
    mp_deinit();
}

void reset(void) {
    memcpy(data_start, data_image, BYTES(data_start, data_end));
    memset(data_end, 0, BYTES(data_end, bss_end));
    board_start();
    mp_stack_set_top(stack_top);
    mp_stack_set_limit(BYTES(heap_end, stack_top) - STACK_MARGIN);
    for (;;)
        run_python();
}

void gc_collect(void) {
    gc_collect_start();
    gc_helper_collect_regs_and_stack();
    gc_collect_end();
}

// An exception that nothing catches. The emulator reports the trap, and resets the chip.
void nlr_jump_fail(void *exception) {
    mp_obj_print_exception(&mp_plat_print, MP_OBJ_FROM_PTR(exception));
    __builtin_trap();
}
