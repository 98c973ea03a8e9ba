/* Picks the greatest few of some powers, without sorting them. */
#ifndef BASELINES_GREATEST_H
#define BASELINES_GREATEST_H

#include <stddef.h>
#include <stdint.h>

#define GREATEST_MAX_COUNT 1024

/* Writes the places of the `wanted` greatest powers, in rising order of place. No power is
 * negative, `wanted` is at most `count`, and `places` has room for `count`. Powers are compared by
 * their first 14 bits, and among equals the earlier wins. */
void find_greatest(const float *powers, size_t count, size_t wanted, uint16_t *places);

#endif
