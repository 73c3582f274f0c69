/* A program written against release 7d4578a's C export of files/v3-words.json. Never edit it.
 * It is built with MLPBP_EEPROM, and its EEPROM is the file "eeprom". With an argument it learns a
 * warm day and saves that, and without one it restores. Then it prints what it knows. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "plants.h"

static uint8_t eeprom[1024];

uint16_t mlpbp_eeprom_size(void) {
    return sizeof eeprom;
}

uint8_t mlpbp_eeprom_get(uint16_t address) {
    return eeprom[address];
}

void mlpbp_eeprom_put(uint16_t address, uint8_t byte) {
    eeprom[address] = byte;
}

int main(int count, char **arguments) {
    const float warm[PLANTS_INPUTS] = {45, PLANTS_SOIL_LOAM, 33};
    const float wild[PLANTS_INPUTS] = {45, PLANTS_SOIL_LOAM, 900};
    const int water = !strcmp(plants_class_names[1], "water");
    assert(plants_begin() == MLPBP_OK && !plants_familiar(warm));
    FILE *file = fopen("eeprom", count > 1 ? "wb" : "rb");
    assert(file && arguments);
    if (count > 1) {
        memset(eeprom, 0xFF, sizeof eeprom);
        for (int i = 0; i < 20; i++)
            assert(plants_learn(warm, water));
        assert(mlpbp_save(&plants_net, NULL, 0) == MLPBP_OK);
        assert(fwrite(eeprom, sizeof eeprom, 1, file) == 1);
    } else {
        assert(fread(eeprom, sizeof eeprom, 1, file) == 1);
        assert(mlpbp_restore(&plants_net) == MLPBP_OK);
    }
    fclose(file);

    float outputs[PLANTS_OUTPUTS];
    plants_predict(warm, outputs);
    printf("%s %.4f, familiar: %d %d\n", plants_class_names[plants_choose(outputs)],
           (double)outputs[0], plants_familiar(warm), plants_familiar(wild));
    return 0;
}
