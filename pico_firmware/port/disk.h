// Files are kept by the emulator (pico_disk.mjs), so that, as on a real Pico, they take no heap.

#include "py/obj.h"

typedef enum {
    STAT,
    READ,
    WRITE,
    CREATE,
    MKDIR,
    LIST,
    REMOVE,
    RENAME,
    CHDIR,
    FULL_PATH,
    ROOM,
    FREE
} job_t;

enum { FOLDER = 1 << 30 }; // STAT gives this, or a file's size

// Gives a count, or minus an error number. `bytes` are read or filled, according to the job.
int disk_try(job_t job, const char *path, const void *bytes, size_t count, size_t position);

// The same, but an error is raised.
int disk(job_t job, mp_obj_t path, const void *bytes, size_t count, size_t position);

// The name that LIST or FULL_PATH gives. LIST's is empty once `position` is past the last.
mp_obj_t disk_name(job_t job, mp_obj_t path, size_t position);
