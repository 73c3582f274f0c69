// What the port's files share with MicroPython, and with each other.

#include "shared/runtime/interrupt_char.h"

#define mp_hal_pin_obj_t int // there are no pins

// A module whose dictionary is the array `name_table`.
#define DEFINE_MODULE(name)                                                                        \
    static MP_DEFINE_CONST_DICT(name##_globals, name##_table);                                     \
    const mp_obj_module_t name##_module = {{&mp_type_module}, (mp_obj_dict_t *)&name##_globals};   \
    MP_REGISTER_EXTENSIBLE_MODULE(MP_QSTR_##name, name##_module)
#define ENTRY(name, object) {MP_ROM_QSTR(MP_QSTR_##name), MP_ROM_PTR(&object)}
#define NAME(name) {MP_ROM_QSTR(MP_QSTR___name__), MP_ROM_QSTR(MP_QSTR_##name)}

void board_start(void);
uint64_t board_microseconds(void);
void board_sleep(uint64_t microseconds);
