# `make` builds mlpbp.hex, the image that ships in the Python package. Commit it with its sources.

CC = avr-gcc
OBJCOPY = avr-objcopy
BUILD = ../build
SOURCES = $(sort $(wildcard mlpbp/src/*.[cS] server/*.c))
INPUTS = $(sort $(SOURCES) $(wildcard mlpbp/src/*.h server/*.h)) Makefile
HASH = $(shell cat $(INPUTS) | cksum | cut -d' ' -f1)

CFLAGS = -mmcu=atmega2560 -std=c99 -O2 -mrelax -mstrict-X -Wall -Wextra -Werror \
	-ffunction-sections -fdata-sections -Wl,--gc-sections \
	-DF_CPU=16000000UL -DMLPBP_STOPWATCH -DSOURCE_HASH=$(HASH)UL -Imlpbp/src -Iserver

mlpbp.hex: $(BUILD)/mlpbp.hex
	cp $< $@

$(BUILD)/mlpbp.hex: $(INPUTS)
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) $(EXTRA) $(SOURCES) -o $(BUILD)/mlpbp.elf
	$(OBJCOPY) -O ihex -j .text -j .data $(BUILD)/mlpbp.elf $(BUILD)/crlf.hex
	tr -d '\r' < $(BUILD)/crlf.hex > $@

# The image reports this number, so that a test can tell when it is older than its sources.
hash:
	@echo $(HASH)

.PHONY: hash
