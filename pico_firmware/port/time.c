// The module `time`. The calendar starts at reset.

#include "py/mphal.h"
#include "py/runtime.h"

#define PERIOD (1 << 30)
#define TICKS(count) MP_OBJ_NEW_SMALL_INT((count) & (PERIOD - 1))

static mp_obj_t ticks_us(void) {
    return TICKS(mp_hal_ticks_us());
}
static MP_DEFINE_CONST_FUN_OBJ_0(ticks_us_obj, ticks_us);

static mp_obj_t ticks_ms(void) {
    return TICKS(board_microseconds() / 1000);
}
static MP_DEFINE_CONST_FUN_OBJ_0(ticks_ms_obj, ticks_ms);

static mp_obj_t ticks_add(mp_obj_t ticks, mp_obj_t delta) {
    return TICKS(MP_OBJ_SMALL_INT_VALUE(ticks) + mp_obj_get_int(delta));
}
static MP_DEFINE_CONST_FUN_OBJ_2(ticks_add_obj, ticks_add);

static mp_obj_t ticks_diff(mp_obj_t end, mp_obj_t start) {
    mp_uint_t delta = MP_OBJ_SMALL_INT_VALUE(end) - MP_OBJ_SMALL_INT_VALUE(start);
    return MP_OBJ_NEW_SMALL_INT(((delta + PERIOD / 2) & (PERIOD - 1)) - PERIOD / 2);
}
static MP_DEFINE_CONST_FUN_OBJ_2(ticks_diff_obj, ticks_diff);

static mp_obj_t seconds(void) {
    return mp_obj_new_int(board_microseconds() / 1000000);
}
static MP_DEFINE_CONST_FUN_OBJ_0(seconds_obj, seconds);

static mp_obj_t nanoseconds(void) {
    return mp_obj_new_int_from_ull(board_microseconds() * 1000);
}
static MP_DEFINE_CONST_FUN_OBJ_0(nanoseconds_obj, nanoseconds);

static mp_obj_t pause(int64_t microseconds) {
    board_sleep(MAX(microseconds, 0));
    return mp_const_none;
}

static mp_obj_t sleep_us(mp_obj_t count) {
    return pause(mp_obj_get_int(count));
}
static MP_DEFINE_CONST_FUN_OBJ_1(sleep_us_obj, sleep_us);

static mp_obj_t sleep_ms(mp_obj_t count) {
    return pause(mp_obj_get_int(count) * 1000LL);
}
static MP_DEFINE_CONST_FUN_OBJ_1(sleep_ms_obj, sleep_ms);

static mp_obj_t sleep_s(mp_obj_t count) {
    return pause(mp_obj_get_float(count) * 1e6f);
}
static MP_DEFINE_CONST_FUN_OBJ_1(sleep_s_obj, sleep_s);

static const mp_rom_map_elem_t time_table[] = {
    NAME(time),
    ENTRY(ticks_us, ticks_us_obj),
    ENTRY(ticks_ms, ticks_ms_obj),
    ENTRY(ticks_add, ticks_add_obj),
    ENTRY(ticks_diff, ticks_diff_obj),
    ENTRY(time, seconds_obj),
    ENTRY(time_ns, nanoseconds_obj),
    ENTRY(sleep_us, sleep_us_obj),
    ENTRY(sleep_ms, sleep_ms_obj),
    ENTRY(sleep, sleep_s_obj),
};
DEFINE_MODULE(time);
