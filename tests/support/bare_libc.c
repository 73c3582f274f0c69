/* What the library needs of a C library, for a compiler that comes with none. */
#include <string.h>

/* The bytes are volatile, or the compiler would turn each loop into a call of itself. */
__attribute__((used)) void *memset(void *to, int byte, size_t count) {
    for (size_t i = 0; i < count; i++)
        ((volatile char *)to)[i] = (char)byte;
    return to;
}

__attribute__((used)) void *memcpy(void *to, const void *from, size_t count) {
    for (size_t i = 0; i < count; i++)
        ((volatile char *)to)[i] = ((const char *)from)[i];
    return to;
}
