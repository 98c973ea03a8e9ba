/* The trained codebooks. Each is a shift register with one point on every branch.
 *
 * In state s of S, the symbol u of B bits takes branch s 2^B + u, to the state that is that branch
 * modulo S. The points suit a complex Gaussian of unit variance.
 */
#ifndef NTCQ_TRELLIS_TRAINED_H
#define NTCQ_TRELLIS_TRAINED_H

#include "ntcq.h"
#include "numeric/format.h"

#define TRAINED_UNIT FORMAT(48) /* a point's parts count this many to 1 */

typedef int8_t trained_point[2];

/* For 16, 64 and then 256 states, the points of 1 to 6 bits by their branches. None is zero. They
 * are format, and too many for vectors to reach, so a test holds the table to its hash. */
extern const trained_point trained_table[];

/* Where the points of one rate begin among those of all rates. */
static inline size_t trained_offset(size_t state_count, unsigned bits)
{
    return state_count * ((1U << bits) - 2);
}

static inline const trained_point *trained_points(size_t state_count, unsigned bits)
{
    const size_t states_before = (state_count - 16) / 3;

    return trained_table + trained_offset(states_before, NTCQ_MAX_BITS + 1) +
           trained_offset(state_count, bits);
}

#endif
