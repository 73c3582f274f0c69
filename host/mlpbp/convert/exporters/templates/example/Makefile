# make                        builds the example for this computer
# make avr                    builds example.hex for an Arduino Mega 2560
# make avr MCU=atmega328p     the same for an Uno

MCU = atmega2560
CFLAGS = -std=c99 -O2 -Wall -Wextra

example: $(wildcard *.c *.h library/*)
	$(CC) $(CFLAGS) *.c -o $@ -lm

avr:
	avr-gcc -mmcu=$(MCU) $(CFLAGS) -ffunction-sections -fdata-sections -Wl,--gc-sections \
		*.c *.S -o example.elf -lm
	avr-objcopy -O ihex -j .text -j .data example.elf example.hex

.PHONY: avr
