// MicroPython's options, as in the official firmware for the Pico wherever they affect time.

#include <alloca.h>
#include <stdint.h>

#define MICROPY_HW_BOARD_NAME "virtual Raspberry Pi Pico"
#define MICROPY_HW_MCU_NAME "RP2040"
#define MICROPY_PY_SYS_PLATFORM "rp2"

#define MICROPY_CONFIG_ROM_LEVEL MICROPY_CONFIG_ROM_LEVEL_EXTRA_FEATURES
#define MICROPY_FLOAT_IMPL MICROPY_FLOAT_IMPL_FLOAT
#define MICROPY_LONGINT_IMPL MICROPY_LONGINT_IMPL_MPZ
#define MICROPY_OPT_COMPUTED_GOTO 1
#define MICROPY_QSTR_BYTES_IN_HASH 1
#define MICROPY_ALLOC_PATH_MAX 128
#define MICROPY_ENABLE_GC 1
#define MICROPY_GC_STACK_ENTRY_TYPE uint16_t
#define MICROPY_ENABLE_EMERGENCY_EXCEPTION_BUF 1
#define MICROPY_PERSISTENT_CODE_LOAD 1
#define MICROPY_USE_INTERNAL_ERRNO 1
#define MICROPY_PY_THREAD 1 // see mpthreadport.h
#define MICROPY_PY_THREAD_GIL 0
#define MICROPY_PY_UCTYPES 0
#define MICROPY_PY_JSON_SEPARATORS 0

// Native code, viper and asm_thumb, for the Cortex-M0+.
#define MICROPY_EMIT_THUMB 1
#define MICROPY_EMIT_THUMB_ARMV7M 0
#define MICROPY_EMIT_INLINE_THUMB 1
#define MICROPY_EMIT_INLINE_THUMB_FLOAT 0
#define MICROPY_NLR_THUMB_USE_LONG_JUMP 1
#define MICROPY_MAKE_POINTER_CALLABLE(p) ((void *)((mp_uint_t)(p) | 1))

#define MP_STATE_PORT MP_STATE_VM
#define MP_SSIZE_MAX INT32_MAX

typedef intptr_t mp_int_t;
typedef uintptr_t mp_uint_t;
typedef long mp_off_t;
