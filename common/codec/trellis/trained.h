/* The trained codebooks. Each is a shift register with one point on every branch.
 *
 * In state s of S, the symbol u of B bits takes branch s 2^B + u, to the state that is that branch
 * modulo S. The points suit a complex Gaussian of unit variance.
 */
#ifndef NTCQ_TRELLIS_TRAINED_H
#define NTCQ_TRELLIS_TRAINED_H

#include "ntcq.h"
#include "numeric/format.h"

#define TRAINED_UNIT FORMAT(48) /* the table entry that stands for 1 */

typedef int8_t trained_point[2];

/* For 16, 64 and then 256 states, the points of 1 to 6 bits by their branches. None is zero. They
 * are part of the format. The test vectors cannot cover them all, so a test checks the table's
 * hash. */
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
