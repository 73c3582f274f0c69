// The module `binascii`.

#include <string.h>

#include "py/mphal.h"
#include "py/objstr.h"
#include "py/runtime.h"

static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static mp_buffer_info_t bytes_of(mp_obj_t object) {
    mp_buffer_info_t bytes;
    mp_get_buffer_raise(object, &bytes, MP_BUFFER_READ);
    return bytes;
}

static mp_obj_t hexlify(size_t count, const mp_obj_t *args) {
    return mp_obj_bytes_hex(count, args, &mp_type_bytes);
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(hexlify_obj, 1, 2, hexlify);

static mp_obj_t unhexlify(mp_obj_t text) {
    return mp_obj_bytes_fromhex(MP_OBJ_FROM_PTR(&mp_type_bytes), text);
}
static MP_DEFINE_CONST_FUN_OBJ_1(unhexlify_obj, unhexlify);

static mp_obj_t b2a_base64(size_t count, const mp_obj_t *args, mp_map_t *keywords) {
    mp_buffer_info_t in = bytes_of(args[0]);
    vstr_t out;
    vstr_init(&out, (in.len + 2) / 3 * 4 + 2);
    for (size_t start = 0; start < in.len; start += 3) {
        uint32_t bits = 0;
        for (size_t i = start; i < start + 3; i++)
            bits = bits << 8 | (i < in.len ? ((byte *)in.buf)[i] : 0);
        for (size_t i = 0; i < 4; i++)
            vstr_add_byte(&out, start + i <= in.len ? DIGITS[bits >> (18 - 6 * i) & 63] : '=');
    }
    mp_map_elem_t *newline = mp_map_lookup(keywords, MP_ROM_QSTR(MP_QSTR_newline), MP_MAP_LOOKUP);
    if (!newline || mp_obj_is_true(newline->value))
        vstr_add_byte(&out, '\n');
    return mp_obj_new_bytes_from_vstr(&out);
}
static MP_DEFINE_CONST_FUN_OBJ_KW(b2a_base64_obj, 1, b2a_base64);

static mp_obj_t a2b_base64(mp_obj_t text) {
    mp_buffer_info_t in = bytes_of(text);
    const char *letters = in.buf;
    vstr_t out;
    vstr_init(&out, in.len * 3 / 4 + 1);
    uint32_t bits = 0, held = 0;
    for (size_t i = 0; i < in.len; i++) {
        const char *digit = memchr(DIGITS, letters[i], 64);
        if (letters[i] == '=' && held < 6)
            held = 0;
        if (!digit)
            continue;
        bits = bits << 6 | (digit - DIGITS);
        if ((held += 6) >= 8)
            vstr_add_byte(&out, bits >> (held -= 8));
    }
    if (held)
        mp_raise_ValueError(MP_ERROR_TEXT("incorrect padding"));
    return mp_obj_new_bytes_from_vstr(&out);
}
static MP_DEFINE_CONST_FUN_OBJ_1(a2b_base64_obj, a2b_base64);

static mp_obj_t crc32(size_t count, const mp_obj_t *args) {
    mp_buffer_info_t in = bytes_of(args[0]);
    uint32_t crc = ~(count > 1 ? mp_obj_get_int_truncated(args[1]) : 0);
    for (size_t i = 0; i < in.len; i++) {
        crc ^= ((byte *)in.buf)[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
    }
    return mp_obj_new_int_from_uint(~crc);
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(crc32_obj, 1, 2, crc32);

static const mp_rom_map_elem_t binascii_table[] = {
    NAME(binascii),
    ENTRY(hexlify, hexlify_obj),
    ENTRY(unhexlify, unhexlify_obj),
    ENTRY(b2a_base64, b2a_base64_obj),
    ENTRY(a2b_base64, a2b_base64_obj),
    ENTRY(crc32, crc32_obj),
};
DEFINE_MODULE(binascii);
