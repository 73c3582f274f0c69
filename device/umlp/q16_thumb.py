# mypy: ignore-errors
# ruff: noqa: ANN001, ANN201, F821
"""q16_heavy.py's primitives in Thumb assembly, for every Cortex-M from the M0 up.

Each takes the same arguments as its twin there, in r0 to r3. A plan's entry n is at byte 4n.
"""


@micropython.asm_thumb
def product(r0, r1, r2, r3):  # out, w, x, plan
    mov(r12, r0)
    ldr(r0, [r3, 0])
    label(sample)  # r0 samples left, r1 w, r2 this sample's x, r3 plan, r12 out
    push({r0, r1})
    ldr(r0, [r3, 8])
    lsl(r0, r0, 1)
    add(r0, r0, r2)
    mov(lr, r0)  # the end of this sample's x
    ldr(r0, [r3, 4])
    label(unit)  # r0 units left, r1 this row
    push({r0, r1, r2, r3})
    mov(r7, 128)
    lsl(r7, r7, 8)  # 0x8000
    ldrh(r4, [r1, 0])
    sub(r4, r7, r4)
    ldr(r0, [r3, 20])
    mul(r4, r0)  # the total begins with the bias
    asr(r5, r4, 16)  # and so does the coarse sum
    ldr(r3, [r3, 16])
    lsl(r3, r3, 1)
    add(r1, 2)
    label(term)
    ldrh(r0, [r1, 0])
    ldrh(r6, [r2, 0])
    sub(r0, r0, r7)
    sub(r6, r6, r7)
    mul(r0, r6)
    add(r4, r4, r0)
    asr(r0, r0, 16)
    add(r5, r5, r0)
    add(r1, r1, r3)
    add(r2, 2)
    mov(r0, lr)
    cmp(r2, r0)
    bne(term)
    pop({r0, r1, r2, r3})
    ldr(r6, [r3, 24])
    asr(r4, r6)
    adc(r4, r7)  # the carry is the last bit shifted out, which rounds
    asr(r6, r5, 13)
    add(r6, 3)
    cmp(r6, 6)
    bcc(exact)  # from -0x6000 to below 0x6000
    lsl(r4, r5, 2)
    label(exact)
    lsr(r6, r4, 16)
    beq(store)
    asr(r4, r4, 31)
    mvn(r4, r4)  # 0 if it was negative, or else all ones
    label(store)
    mov(r6, r12)
    strh(r4, [r6, 0])
    add(r6, 2)
    mov(r12, r6)
    ldr(r6, [r3, 12])
    lsl(r6, r6, 1)
    add(r1, r1, r6)
    sub(r0, 1)
    bne(unit)
    mov(r2, lr)
    pop({r0, r1})
    sub(r0, 1)
    bne(sample)


@micropython.asm_thumb
def curve(r0, r1, r2, r3):  # y, plan, sigmoid
    ldr(r3, [r1, 28])  # 1 for tanh
    ldr(r4, [r1, 4])
    ldr(r1, [r1, 0])
    mul(r1, r4)  # numbers left
    mov(r7, 8)
    sub(r7, r7, r3)
    lsl(r7, r7, 12)  # what is stored for a sigmoid of 0
    label(number)
    ldrh(r4, [r0, 0])
    lsl(r4, r3)
    lsl(r5, r3, 15)
    sub(r4, r4, r5)  # z, or 2z
    lsr(r5, r4, 16)
    beq(look_up)
    mvn(r4, r4)
    asr(r4, r4, 31)
    lsr(r4, r4, 16)  # 0 if it was negative, or else 0xFFFF
    label(look_up)
    lsr(r5, r4, 8)
    lsl(r5, r5, 1)
    add(r5, r5, r2)
    ldrh(r6, [r5, 2])
    ldrh(r5, [r5, 0])
    sub(r6, r6, r5)  # the rise
    lsl(r4, r4, 24)
    lsr(r4, r4, 24)
    mul(r4, r6)
    lsr(r4, r4, 8)
    adc(r4, r5)
    lsl(r4, r3)
    add(r4, r4, r7)
    strh(r4, [r0, 0])
    add(r0, 2)
    sub(r1, 1)
    bne(number)


@micropython.asm_thumb
def times_curve_slope(r0, r1, r2, r3):  # e, y, plan
    mov(r7, 128)
    lsl(r7, r7, 8)  # 0x8000
    mov(r6, r7)  # tanh's middle
    mov(r5, 4)  # and its steepest slope, in quarters
    ldr(r3, [r2, 28])
    cmp(r3, 0)
    bne(chosen)
    mov(r6, 0x88)
    lsl(r6, r6, 8)
    mov(r5, 1)
    label(chosen)
    lsl(r5, r5, 14)
    sub(r5, 1)
    ldr(r3, [r2, 4])
    ldr(r2, [r2, 0])
    mul(r2, r3)  # numbers left
    label(number)
    ldrh(r3, [r1, 0])
    sub(r3, r3, r6)
    mul(r3, r3)
    lsr(r3, r3, 8)
    sub(r3, r5, r3)  # the slope
    ldrh(r4, [r0, 0])
    sub(r4, r4, r7)
    mul(r4, r3)
    asr(r4, r4, 16)
    adc(r4, r7)
    strh(r4, [r0, 0])
    add(r0, 2)
    add(r1, 2)
    sub(r2, 1)
    bne(number)


@micropython.asm_thumb
def add_products(r0, r1, r2, r3):  # dw, g, x, plan
    mov(r7, 128)
    lsl(r7, r7, 8)  # 0x8000
    ldr(r4, [r3, 8])
    add(r4, 1)
    lsl(r4, r4, 2)
    mov(r12, r4)  # the bytes in a row of dW
    ldr(r4, [r3, 0])
    label(sample)  # r4 samples left, r2 this sample's x
    push({r0, r3, r4})
    mov(lr, r2)
    ldr(r3, [r3, 4])
    label(unit)  # r3 units left
    push({r3})
    mov(r3, r12)
    add(r3, r3, r0)  # the end of this row
    ldrh(r4, [r1, 0])
    add(r1, 2)
    sub(r4, r4, r7)  # the factor
    beq(idle)
    mov(r2, lr)
    lsr(r5, r7, 3)
    neg(r5, r5)  # the first input is -1
    label(weight)
    mul(r5, r4)
    asr(r5, r5, 8)
    ldr(r6, [r0, 0])
    add(r5, r5, r6)
    lsr(r6, r5, 24)
    beq(store)
    mvn(r5, r5)
    asr(r5, r5, 31)
    lsr(r5, r5, 8)  # 0 if it was negative, or else 0xFFFFFF
    label(store)
    str(r5, [r0, 0])
    ldrh(r5, [r2, 0])
    sub(r5, r5, r7)
    add(r2, 2)
    add(r0, 4)
    cmp(r0, r3)
    bne(weight)
    label(idle)
    mov(r0, r3)
    pop({r3})
    sub(r3, 1)
    bne(unit)
    pop({r0, r3, r4})
    ldr(r5, [r3, 8])
    lsl(r5, r5, 1)
    mov(r2, lr)
    add(r2, r2, r5)
    sub(r4, 1)
    bne(sample)


@micropython.asm_thumb
def update(r0, r1, r2, r3):  # w, dw, plan, momentum
    mov(r7, 128)
    lsl(r7, r7, 16)  # 0x800000
    ldr(r4, [r2, 4])
    ldr(r2, [r2, 8])
    add(r2, 1)
    mul(r2, r4)  # weights left
    label(weight)
    ldr(r4, [r1, 0])
    sub(r4, r4, r7)  # the change
    ldrh(r5, [r0, 0])
    asr(r6, r4, 8)
    adc(r5, r6)
    lsr(r6, r5, 16)
    beq(store)
    asr(r5, r5, 31)
    mvn(r5, r5)
    label(store)
    strh(r5, [r0, 0])
    mul(r4, r3)
    asr(r4, r4, 8)
    add(r4, r4, r7)
    str(r4, [r1, 0])
    add(r0, 2)
    add(r1, 4)
    sub(r2, 1)
    bne(weight)


@micropython.asm_thumb
def scale(r0, r1, r2):  # out, floats, plan
    ldr(r3, [r2, 0])
    lsl(r3, r3, 1)
    add(r0, r0, r3)
    ldr(r3, [r2, 8])
    lsl(r3, r3, 2)
    mov(r12, r3)  # the bytes between columns
    ldr(r3, [r2, 4])  # numbers left
    add(r2, 12)
    b(number)
    label(overflow)
    mov(r0, 0)
    b(done)
    label(number)
    ldr(r6, [r1, 0])
    mov(r4, 1)
    lsl(r4, r4, 31)
    lsl(r5, r6, 8)
    orr(r4, r5)
    lsr(r4, r4, 3)  # the digits << 5
    asr(r5, r6, 31)
    eor(r4, r5)
    sub(r4, r4, r5)  # with their sign
    lsl(r6, r6, 1)
    lsr(r6, r6, 24)
    cmp(r6, 250)
    bgt(overflow)
    ldr(r5, [r2, 0])
    sub(r6, r6, r5)  # the shift
    cmp(r6, 80)
    bgt(overflow)
    mov(r5, 5)
    sub(r5, r5, r6)
    ble(coarse)
    asr(r4, r5)  # by less than 256, since a plan has no finer unit
    label(coarse)
    ldr(r5, [r2, 4])
    sub(r4, r4, r5)  # from the offset
    ldr(r6, [r2, 8])
    mov(r5, 1)
    lsl(r5, r5, 25)
    lsr(r5, r6)  # the most
    cmp(r4, r5)
    bgt(far)
    neg(r5, r5)
    cmp(r4, r5)
    bge(near)
    label(far)
    mov(r4, r5)
    label(near)
    lsl(r4, r6)
    ldr(r5, [r2, 12])
    sub(r4, r4, r5)  # in fine units
    asr(r5, r4, 12)
    lsl(r4, r4, 20)
    lsr(r4, r4, 20)
    ldr(r6, [r2, 16])
    asr(r7, r6, 12)
    lsl(r6, r6, 20)
    lsr(r6, r6, 20)
    mul(r4, r7)  # low x, high gain
    mul(r6, r5)  # high x, low gain
    mul(r5, r7)  # both high
    add(r4, r4, r6)
    asr(r4, r4, 12)
    add(r4, r4, r5)
    mov(r7, 128)
    lsl(r7, r7, 8)  # 0x8000
    asr(r4, r4, 8)
    adc(r4, r7)
    lsr(r6, r4, 16)
    beq(store)
    asr(r4, r4, 31)
    mvn(r4, r4)
    label(store)
    strh(r4, [r0, 0])
    add(r0, 2)
    add(r1, 4)
    mov(r4, r12)
    add(r2, r2, r4)
    sub(r3, 1)
    bne(number)
    mov(r0, 1)
    label(done)
