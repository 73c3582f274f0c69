// The module `os`: as much as mpremote and ampy use.

#include <string.h>

#include "disk.h"
#include "py/mphal.h"
#include "py/runtime.h"

#define NUMBER MP_OBJ_NEW_SMALL_INT
#define HERE MP_ROM_QSTR(MP_QSTR_)
#define MODE(size) NUMBER((size) == FOLDER ? 0x4000 : 0x8000)
#define SIZE(size) NUMBER((size) == FOLDER ? 0 : (size))

static mp_obj_t ten_numbers(mp_obj_t *items) {
    for (int i = 0; i < 10; i++)
        items[i] = items[i] ? items[i] : NUMBER(0);
    return mp_obj_new_tuple(10, items);
}

static mp_obj_t os_stat(mp_obj_t path) {
    int size = disk(STAT, path, NULL, 0, 0);
    return ten_numbers((mp_obj_t[10]){MODE(size), [6] = SIZE(size)});
}
static MP_DEFINE_CONST_FUN_OBJ_1(stat_obj, os_stat);

// In blocks of one byte.
static mp_obj_t os_statvfs(mp_obj_t path) {
    mp_obj_t all = NUMBER(disk(ROOM, path, NULL, 0, 0)),
             left = NUMBER(disk(FREE, path, NULL, 0, 0));
    return ten_numbers((mp_obj_t[10]){NUMBER(1), NUMBER(1), all, left, left, [9] = NUMBER(255)});
}
static MP_DEFINE_CONST_FUN_OBJ_1(statvfs_obj, os_statvfs);

static mp_obj_t os_listdir(size_t count, const mp_obj_t *args) {
    mp_obj_t names = mp_obj_new_list(0, NULL), name;
    for (size_t i = 0; (name = disk_name(LIST, count ? args[0] : HERE, i)) != HERE; i++)
        mp_obj_list_append(names, name);
    return names;
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(listdir_obj, 0, 1, os_listdir);

static mp_obj_t os_ilistdir(size_t count, const mp_obj_t *args) {
    mp_obj_list_t *entries = MP_OBJ_TO_PTR(os_listdir(count, args));
    mp_obj_t folder = disk_name(FULL_PATH, count ? args[0] : HERE, 0);
    folder = mp_binary_op(MP_BINARY_OP_ADD, folder, MP_ROM_QSTR(MP_QSTR__slash_));
    for (size_t i = 0; i < entries->len; i++) {
        mp_obj_t name = entries->items[i];
        int size = disk(STAT, mp_binary_op(MP_BINARY_OP_ADD, folder, name), NULL, 0, 0);
        entries->items[i] =
            mp_obj_new_tuple(4, (mp_obj_t[]){name, MODE(size), NUMBER(0), SIZE(size)});
    }
    return mp_getiter(MP_OBJ_FROM_PTR(entries), NULL);
}
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(ilistdir_obj, 0, 1, os_ilistdir);

static mp_obj_t os_getcwd(void) {
    return disk_name(FULL_PATH, HERE, 0);
}
static MP_DEFINE_CONST_FUN_OBJ_0(getcwd_obj, os_getcwd);

static mp_obj_t act(job_t job, mp_obj_t path, const char *other_path) {
    disk(job, path, other_path, strlen(other_path), 0);
    return mp_const_none;
}

static mp_obj_t os_chdir(mp_obj_t path) {
    return act(CHDIR, path, "");
}
static MP_DEFINE_CONST_FUN_OBJ_1(chdir_obj, os_chdir);

static mp_obj_t os_mkdir(mp_obj_t path) {
    return act(MKDIR, path, "");
}
static MP_DEFINE_CONST_FUN_OBJ_1(mkdir_obj, os_mkdir);

// As on a real Pico, this takes a file or an empty folder, under either name.
static mp_obj_t os_remove(mp_obj_t path) {
    return act(REMOVE, path, "");
}
static MP_DEFINE_CONST_FUN_OBJ_1(remove_obj, os_remove);

static mp_obj_t os_rename(mp_obj_t path, mp_obj_t new_path) {
    return act(RENAME, path, mp_obj_str_get_str(new_path));
}
static MP_DEFINE_CONST_FUN_OBJ_2(rename_obj, os_rename);

static const mp_rom_map_elem_t os_table[] = {
    NAME(os),
    ENTRY(stat, stat_obj),
    ENTRY(statvfs, statvfs_obj),
    ENTRY(listdir, listdir_obj),
    ENTRY(ilistdir, ilistdir_obj),
    ENTRY(getcwd, getcwd_obj),
    ENTRY(chdir, chdir_obj),
    ENTRY(mkdir, mkdir_obj),
    ENTRY(remove, remove_obj),
    ENTRY(rmdir, remove_obj),
    ENTRY(rename, rename_obj),
};
DEFINE_MODULE(os);
