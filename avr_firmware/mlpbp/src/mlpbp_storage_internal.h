/* What a stored model and a learner's stored lessons share. Not public. */
#ifndef MLPBP_STORAGE_INTERNAL_H
#define MLPBP_STORAGE_INTERNAL_H

#include "mlpbp_internal.h"
#include "mlpbp_storage.h"

/* A number of 1 to 4 bytes, with its lowest byte first. */
uint32_t mlpbp_storage_get(const mlpbp_storage *storage, uint16_t address, uint8_t bytes);
void mlpbp_storage_get_bytes(const mlpbp_storage *storage, uint16_t address, void *bytes,
                             uint16_t count);

/* These write only the bytes that differ, and tell whether all then read back as they should. */
bool mlpbp_storage_put(const mlpbp_storage *storage, uint16_t address, uint32_t value,
                       uint8_t bytes);
bool mlpbp_storage_put_bytes(const mlpbp_storage *storage, uint16_t address, const void *bytes,
                             uint16_t count);

/* The stored model's length and address. Its length is 0 if there is none. */
uint16_t mlpbp_storage_find_model(const mlpbp_storage *storage, uint16_t *address);

/* mlpbp_save_to and mlpbp_restore_from. A pointer spares the serial server's small stack. */
mlpbp_status mlpbp_storage_save_model(const mlpbp_storage *storage, const mlpbp_net *net,
                                      const void *note, uint16_t note_bytes);
mlpbp_status mlpbp_storage_restore_model(const mlpbp_storage *storage, mlpbp_net *net);

#endif
