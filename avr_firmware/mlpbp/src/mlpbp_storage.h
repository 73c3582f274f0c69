/* Somewhere to keep a model, or a learner's lessons, while the power is off. */
#ifndef MLPBP_STORAGE_H
#define MLPBP_STORAGE_H

#include "mlpbp.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A pair of functions for the bytes at addresses below `size`. One storage keeps one model, or one
 * learner's lessons. A storage that gathers its writes in memory makes them lasting when `last` is
 * true, which ends each save. Otherwise they must last in the order in which they were made. */
typedef struct {
    uint8_t (*read)(uint16_t address);
    void (*write)(uint16_t address, uint8_t byte, bool last);
    uint16_t size;
} mlpbp_storage;

/* An AVR's own EEPROM. On any other chip its size is 0: see mlpbp_storage_arduino.h. */
mlpbp_storage mlpbp_avr_eeprom(void);

/* mlpbp_save and mlpbp_restore, for any storage. A save gives MLPBP_DAMAGED if a byte does not read
 * back as it was written, and then leaves what a power cut would. */
mlpbp_status mlpbp_save_to(mlpbp_storage storage, const mlpbp_net *net, const void *note,
                           uint16_t note_bytes);
mlpbp_status mlpbp_restore_from(mlpbp_storage storage, mlpbp_net *net);

#ifdef __cplusplus
}
#endif
#endif
