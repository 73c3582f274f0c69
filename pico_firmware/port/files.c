// `open`, and the files that `import` reads.

#include <string.h>

#include "disk.h"
#include "py/builtin.h"
#include "py/lexer.h"
#include "py/mperrno.h"
#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stream.h"

#define DISK_REQUEST (*(volatile uintptr_t *)0x40070000) // a real RP2040 has nothing here

int disk_try(job_t job, const char *path, const void *bytes, size_t count, size_t position) {
    uintptr_t request[] = {job, (uintptr_t)path, strlen(path), (uintptr_t)bytes, count, position};
    __asm volatile("str %0, [%1]" : : "l"(request), "l"(&DISK_REQUEST) : "memory");
    return request[0];
}

int disk(job_t job, mp_obj_t path, const void *bytes, size_t count, size_t position) {
    int result = disk_try(job, mp_obj_str_get_str(path), bytes, count, position);
    if (result < 0)
        mp_raise_OSError(-result);
    return result;
}

mp_obj_t disk_name(job_t job, mp_obj_t path, size_t position) {
    char name[256];
    return mp_obj_new_str(name, disk(job, path, name, sizeof name, position));
}

typedef struct {
    mp_obj_base_t base;
    mp_obj_t path;
    size_t position;
    bool readable, writable, appends;
} file_t;

static mp_uint_t transfer(file_t *file, job_t job, const void *bytes, mp_uint_t count) {
    if (!(job == READ ? file->readable : file->writable))
        mp_raise_OSError(MP_EBADF);
    count = disk(job, file->path, bytes, count, file->position);
    file->position += count;
    return count;
}

static mp_uint_t file_read(mp_obj_t self, void *bytes, mp_uint_t count, int *error) {
    return transfer(MP_OBJ_TO_PTR(self), READ, bytes, count);
}

static mp_uint_t file_write(mp_obj_t self, const void *bytes, mp_uint_t count, int *error) {
    file_t *file = MP_OBJ_TO_PTR(self);
    if (file->appends)
        file->position = disk(STAT, file->path, NULL, 0, 0);
    return transfer(file, WRITE, bytes, count);
}

static mp_uint_t file_ioctl(mp_obj_t self, mp_uint_t request, uintptr_t argument, int *error) {
    file_t *file = MP_OBJ_TO_PTR(self);
    if (request == MP_STREAM_SEEK) {
        struct mp_stream_seek_t *seek = (struct mp_stream_seek_t *)argument;
        if (seek->whence != MP_SEEK_SET)
            seek->offset +=
                seek->whence == MP_SEEK_CUR ? file->position : disk(STAT, file->path, NULL, 0, 0);
        if (seek->offset < 0)
            mp_raise_OSError(MP_EINVAL);
        file->position = seek->offset;
    } else if (request == MP_STREAM_CLOSE) {
        file->readable = file->writable = false;
    } else if (request != MP_STREAM_FLUSH) {
        *error = MP_EINVAL;
        return MP_STREAM_ERROR;
    }
    return 0;
}

static const mp_rom_map_elem_t method_table[] = {
    ENTRY(read, mp_stream_read_obj),
    ENTRY(readinto, mp_stream_readinto_obj),
    ENTRY(readline, mp_stream_unbuffered_readline_obj),
    ENTRY(readlines, mp_stream_unbuffered_readlines_obj),
    ENTRY(write, mp_stream_write_obj),
    ENTRY(seek, mp_stream_seek_obj),
    ENTRY(tell, mp_stream_tell_obj),
    ENTRY(flush, mp_stream_flush_obj),
    ENTRY(close, mp_stream_close_obj),
    ENTRY(__enter__, mp_identity_obj),
    ENTRY(__exit__, mp_stream___exit___obj),
};
static MP_DEFINE_CONST_DICT(methods, method_table);

static const mp_stream_p_t of_bytes = {file_read, file_write, file_ioctl, .is_text = false};
static const mp_stream_p_t of_text = {file_read, file_write, file_ioctl, .is_text = true};
static MP_DEFINE_CONST_OBJ_TYPE(binary_file, MP_QSTR_FileIO, MP_TYPE_FLAG_ITER_IS_STREAM, protocol,
                                &of_bytes, locals_dict, &methods);
static MP_DEFINE_CONST_OBJ_TYPE(text_file, MP_QSTR_TextIOWrapper, MP_TYPE_FLAG_ITER_IS_STREAM,
                                protocol, &of_text, locals_dict, &methods);

static file_t *open_file(mp_obj_t path, const char *mode) {
    int size = disk_try(STAT, mp_obj_str_get_str(path), NULL, 0, 0);
    bool reads = strchr(mode, 'r'), both = strchr(mode, '+');
    if (size == FOLDER || (size < 0 && reads) || (size >= 0 && strchr(mode, 'x')))
        mp_raise_OSError(size == FOLDER ? MP_EISDIR : size < 0 ? -size : MP_EEXIST);
    if (size < 0 || strchr(mode, 'w'))
        disk(CREATE, path, NULL, 0, 0);
    file_t *file = mp_obj_malloc(file_t, strchr(mode, 'b') ? &binary_file : &text_file);
    file->path = disk_name(FULL_PATH, path, 0);
    file->position = 0;
    file->readable = reads || both;
    file->writable = !reads || both;
    file->appends = strchr(mode, 'a');
    return file;
}

mp_obj_t mp_builtin_open(size_t count, const mp_obj_t *args, mp_map_t *keywords) {
    mp_map_elem_t *named = mp_map_lookup(keywords, MP_ROM_QSTR(MP_QSTR_mode), MP_MAP_LOOKUP);
    mp_obj_t mode = named ? named->value : count > 1 ? args[1] : MP_ROM_QSTR(MP_QSTR_r);
    return MP_OBJ_FROM_PTR(open_file(args[0], mp_obj_str_get_str(mode)));
}
MP_DEFINE_CONST_FUN_OBJ_KW(mp_builtin_open_obj, 1, mp_builtin_open);

mp_import_stat_t mp_import_stat(const char *path) {
    int size = disk_try(STAT, path, NULL, 0, 0);
    if (size < 0)
        return MP_IMPORT_STAT_NO_EXIST;
    return size == FOLDER ? MP_IMPORT_STAT_DIR : MP_IMPORT_STAT_FILE;
}

typedef struct {
    file_t *file;
    uint8_t next, end, bytes[58];
} source_t;

static mp_uint_t source_byte(void *data) {
    source_t *source = data;
    if (source->next == source->end) {
        source->next = 0;
        source->end = transfer(source->file, READ, source->bytes, sizeof source->bytes);
    }
    return source->end ? source->bytes[source->next++] : MP_READER_EOF;
}

static void source_close(void *data) {
    m_del_obj(source_t, data);
}

void mp_reader_new_file(mp_reader_t *reader, qstr path) {
    source_t *source = m_new0(source_t, 1);
    source->file = open_file(MP_OBJ_NEW_QSTR(path), "rb");
    *reader = (mp_reader_t){source, source_byte, source_close};
}

mp_lexer_t *mp_lexer_new_from_file(qstr path) {
    mp_reader_t reader;
    mp_reader_new_file(&reader, path);
    return mp_lexer_new(path, reader);
}
