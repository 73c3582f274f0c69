/* Arduino's EEPROM library as a storage. Include this in a sketch, and call mlpbp_arduino_eeprom().
 *
 * The ESP32, ESP8266 and RP2040 cores keep a copy in memory, and write it to flash after each save.
 * The last two erase the flash first, so a power cut at that moment loses all that was stored.
 */
#ifndef MLPBP_STORAGE_ARDUINO_H
#define MLPBP_STORAGE_ARDUINO_H

#include "mlpbp_storage.h"

#if defined(ARDUINO_ARCH_MBED) || defined(ARDUINO_ARCH_SAMD) || defined(ARDUINO_ARCH_SAM) ||       \
    defined(ARDUINO_ARCH_NRF52) || defined(ARDUINO_ARCH_NRF5) || defined(ARDUINO_ARCH_ZEPHYR)

/* These cores have no EEPROM library. A sketch still builds, and finds a storage with no room. */
inline mlpbp_storage mlpbp_arduino_eeprom() {
    return mlpbp_storage();
}

#else

#include <EEPROM.h>

#if defined(ARDUINO_ARCH_ESP32) || defined(ARDUINO_ARCH_ESP8266) || defined(ARDUINO_ARCH_RP2040)
#define MLPBP_EEPROM_IN_FLASH 4096 /* bytes */
#endif

static inline uint8_t mlpbp_arduino_read(uint16_t address) {
    return EEPROM.read(address);
}

static inline void mlpbp_arduino_write(uint16_t address, uint8_t byte, bool last) {
    if (EEPROM.read(address) != byte)
        EEPROM.write(address, byte);
#ifdef MLPBP_EEPROM_IN_FLASH
    if (last)
        EEPROM.commit();
#else
    (void)last;
#endif
}

static inline mlpbp_storage mlpbp_arduino_eeprom() {
#ifdef MLPBP_EEPROM_IN_FLASH
    const uint16_t size = MLPBP_EEPROM_IN_FLASH;
    static bool begun;
    if (!begun)
        EEPROM.begin(size);
    begun = true;
#else
    const uint32_t length = EEPROM.length();
    const uint16_t size = length < 0xFFFF ? length : 0xFFFF;
#endif
    const mlpbp_storage storage = {mlpbp_arduino_read, mlpbp_arduino_write, size};
    return storage;
}

#endif
#endif
