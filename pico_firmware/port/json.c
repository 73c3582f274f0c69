// The module `json`. Like the official one, `load` and `dump` never hold the whole text.

#include <string.h>

#include "py/mphal.h"
#include "py/objstr.h"
#include "py/parsenum.h"
#include "py/runtime.h"
#include "py/stackctrl.h"
#include "py/stream.h"

typedef struct {
    mp_obj_t stream;
    byte next; // 0 at the end
    vstr_t word;
} parser_t;

static void require(bool condition) {
    if (!condition)
        mp_raise_ValueError(MP_ERROR_TEXT("syntax error in JSON"));
}

static byte take(parser_t *p) {
    byte taken = p->next;
    int error;
    if (!mp_stream_rw(p->stream, &p->next, 1, &error, MP_STREAM_RW_READ))
        p->next = 0;
    if (error)
        mp_raise_OSError(error);
    return taken;
}

// Takes any white space, and then `wanted` if that comes next.
static bool accept(parser_t *p, byte wanted) {
    while (unichar_isspace(p->next))
        take(p);
    if (p->next != wanted)
        return false;
    take(p);
    return true;
}

static unichar escaped(parser_t *p) {
    static const char LETTERS[] = "bfnrt", MEANINGS[] = "\b\f\n\r\t";
    unichar letter = take(p), code = 0;
    const char *known = memchr(LETTERS, letter, 5);
    if (letter != 'u')
        return known ? MEANINGS[known - LETTERS] : letter;
    for (int i = 0; i < 4; i++) {
        require(unichar_isxdigit(p->next));
        code = code << 4 | unichar_xdigit_value(take(p));
    }
    return code;
}

static mp_obj_t string(parser_t *p) {
    for (byte letter; (letter = take(p)) != '"';) {
        require(letter);
        if (letter == '\\')
            vstr_add_char(&p->word, escaped(p));
        else
            vstr_add_byte(&p->word, letter);
    }
    return mp_obj_new_str(p->word.buf, p->word.len);
}

static mp_obj_t bare_word(parser_t *p) {
    while (unichar_isalnum(p->next) || memchr("+-.", p->next, 3))
        vstr_add_byte(&p->word, take(p));
    const char *word = vstr_null_terminated_str(&p->word);
    if (!strcmp(word, "null"))
        return mp_const_none;
    if (!strcmp(word, "true") || !strcmp(word, "false"))
        return mp_obj_new_bool(*word == 't');
    require(*word == '-' || unichar_isdigit(*word));
    if (strchr(word, '.') || strchr(word, 'e') || strchr(word, 'E'))
        return mp_parse_num_float(word, p->word.len, false, NULL);
    return mp_parse_num_integer(word, p->word.len, 10, NULL);
}

static mp_obj_t value(parser_t *p) {
    MP_STACK_CHECK();
    vstr_reset(&p->word);
    byte closing = accept(p, '[') ? ']' : accept(p, '{') ? '}' : 0;
    if (!closing)
        return accept(p, '"') ? string(p) : bare_word(p);
    mp_obj_t items = closing == ']' ? mp_obj_new_list(0, NULL) : mp_obj_new_dict(0);
    for (bool first = true; !accept(p, closing); first = false) {
        require(first || accept(p, ','));
        mp_obj_t item = value(p);
        if (closing == ']') {
            mp_obj_list_append(items, item);
        } else {
            require(accept(p, ':'));
            mp_obj_dict_store(items, item, value(p));
        }
    }
    return items;
}

static mp_obj_t load(mp_obj_t stream) {
    mp_get_stream_raise(stream, MP_STREAM_OP_READ);
    parser_t p = {.stream = stream, .next = ' '};
    vstr_init(&p.word, 16);
    mp_obj_t result = value(&p);
    require(accept(&p, 0));
    return result;
}
static MP_DEFINE_CONST_FUN_OBJ_1(load_obj, load);

static mp_obj_t loads(mp_obj_t text) {
    return load(mp_call_function_1(MP_OBJ_FROM_PTR(&mp_type_stringio), text));
}
static MP_DEFINE_CONST_FUN_OBJ_1(loads_obj, loads);

static mp_obj_t dump(mp_obj_t object, mp_obj_t stream) {
    mp_get_stream_raise(stream, MP_STREAM_OP_WRITE);
    mp_print_t print = {MP_OBJ_TO_PTR(stream), mp_stream_write_adaptor};
    mp_obj_print_helper(&print, object, PRINT_JSON);
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_2(dump_obj, dump);

static mp_obj_t dumps(mp_obj_t object) {
    vstr_t text;
    mp_print_t print;
    vstr_init_print(&text, 16, &print);
    mp_obj_print_helper(&print, object, PRINT_JSON);
    return mp_obj_new_str_from_vstr(&text);
}
static MP_DEFINE_CONST_FUN_OBJ_1(dumps_obj, dumps);

static const mp_rom_map_elem_t json_table[] = {
    NAME(json),
    ENTRY(load, load_obj),
    ENTRY(loads, loads_obj),
    ENTRY(dump, dump_obj),
    ENTRY(dumps, dumps_obj),
};
DEFINE_MODULE(json);
