/* Bisects for the threshold that just the wanted number of powers reach. */
#include "baselines/greatest.h"

#include <string.h>

#include "baselines/band.h"

#define PLACE_MASK (GREATEST_MAX_COUNT - 1)

static size_t count_above(const int_quad *keys, size_t quad_count, int32_t threshold)
{
    int_quad counts = {0};

    for (size_t q = 0; q < quad_count; q++)
        counts -= keys[q] > threshold;

    const int32_t count = counts[0] + counts[1] + counts[2] + counts[3];
    return (size_t)count;
}

/* Floats that are not negative compare as their bits do. With the place in the lowest bits, no two
 * keys are equal, so the threshold exists. */
void find_greatest(const float *powers, size_t count, size_t wanted, uint16_t *places)
{
    const size_t quad_count = quads_for(count);
    int_quad keys[GREATEST_MAX_COUNT / QUAD];
    int_quad place = {0, 1, 2, 3};
    int32_t threshold = -1;
    size_t found = count;

    keys[quad_count - 1] = (int_quad){0};
    memcpy(keys, powers, count * sizeof *powers);
    for (size_t q = 0; q < quad_count; q++, place += QUAD)
        keys[q] = ((keys[q] & INT32_MAX) | PLACE_MASK) - place;

    /* The keys that fill up the last quad are the least, so they are not among those found. */
    for (int32_t step = INT32_C(1) << 30; found != wanted && step > 0; step /= 2) {
        found = count_above(keys, quad_count, threshold + step);
        threshold += found >= wanted ? step : 0;
    }
    found = 0;
    for (size_t i = 0; i < count; i++) {
        places[found] = (uint16_t)i;
        found += keys[i / QUAD][i % QUAD] > threshold;
    }
}
