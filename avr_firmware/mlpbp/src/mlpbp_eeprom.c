/* An AVR's own EEPROM as a storage. It is the one that mlpbp_save and mlpbp_restore use. */
#include "mlpbp_storage_internal.h"

#ifdef __AVR__
#include <avr/eeprom.h>

uint16_t mlpbp_eeprom_size(void) {
#ifdef EEPROM_SIZE /* on newer chips, such as the Nano Every's, E2END is an address in memory */
    return EEPROM_SIZE;
#else
    return E2END + 1;
#endif
}

uint8_t mlpbp_eeprom_get(uint16_t address) {
    return eeprom_read_byte((const uint8_t *)(uintptr_t)address);
}

void mlpbp_eeprom_put(uint16_t address, uint8_t byte) {
    eeprom_update_byte((uint8_t *)(uintptr_t)address, byte);
}
#endif

#if defined(__AVR__) || defined(MLPBP_EEPROM)
static void write_eeprom(uint16_t address, uint8_t byte, bool last) {
    (void)last; /* each byte lasts as soon as it is written */
    mlpbp_eeprom_put(address, byte);
}

mlpbp_storage mlpbp_avr_eeprom(void) {
    return (mlpbp_storage){mlpbp_eeprom_get, write_eeprom, mlpbp_eeprom_size()};
}
#else
mlpbp_storage mlpbp_avr_eeprom(void) {
    return (mlpbp_storage){NULL, NULL, 0};
}
#endif

uint16_t mlpbp_find_stored(uint16_t *address) {
    const mlpbp_storage eeprom = mlpbp_avr_eeprom();
    return mlpbp_storage_find_model(&eeprom, address);
}

mlpbp_status mlpbp_save(const mlpbp_net *net, const void *note, uint16_t note_bytes) {
    const mlpbp_storage eeprom = mlpbp_avr_eeprom();
    return mlpbp_storage_save_model(&eeprom, net, note, note_bytes);
}

mlpbp_status mlpbp_restore(mlpbp_net *net) {
    const mlpbp_storage eeprom = mlpbp_avr_eeprom();
    return mlpbp_storage_restore_model(&eeprom, net);
}
