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

/* `crc`, carried on over `count` stored bytes. */
uint32_t mlpbp_storage_crc(const mlpbp_storage *storage, uint32_t crc, uint16_t address,
                           uint16_t count);

/* The stored model's length and address. Its length is 0 if there is none. */
uint16_t mlpbp_storage_find_model(const mlpbp_storage *storage, uint16_t *address);

#endif
