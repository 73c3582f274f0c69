/* What the assembly files share. */
/* clang-format off */

.macro save registers:vararg
    .irp register, \registers
    push \register
    .endr
.endm

/* List the saved registers in reverse. */
.macro restore registers:vararg
    .irp register, \registers
    pop \register
    .endr
.endm

/* A kernel has a section of its own, so that the linker can drop those that are not used. */
.macro kernel name, saved:vararg
    .section .text.\name, "ax", @progbits
    .global \name
    .type \name, @function
\name:
    save \saved
.endm

/* C expects r1 to be zero, and every mul overwrites it. */
.macro return saved:vararg
    restore \saved
    clr r1
    ret
.endm

/* A 16-bit field of the structure at Z */
.macro field low, high, offset
    ldd \low, Z + \offset
    ldd \high, Z + \offset + 1
.endm

/* Go back to `label` until a pointer reaches its end: 3 cycles, and no counter to keep. */
.macro until label, low, high, end_low, end_high
    cpse \low, \end_low
    rjmp \label
    cpse \high, \end_high
    rjmp \label
.endm
