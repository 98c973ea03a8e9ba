/* Codes the phases of the coefficients whose magnitudes are not zero.
 *
 * They share all the bits that the magnitudes left, each with a number of points in proportion to
 * its magnitude. A phase is a point of a PSK constellation of any size, on Ungerboeck's trellis of
 * 8 states. */
#ifndef NTCQ_ADAPTIVE_FORMAT_PHASES_H
#define NTCQ_ADAPTIVE_FORMAT_PHASES_H

#include "adaptive/format/coder.h"
#include "adaptive/format/layout.h"
#include "numeric/numbers.h"

/* The code's parity checks are 13 and 04 in octal. These are their bits above the lowest. */
#define STATE_CHECK  FORMAT(05U)
#define SYMBOL_CHECK FORMAT(02U)

#define NO_REFERENCE SIZE_MAX

struct phases {
    size_t count;
    size_t reference; /* the coefficient whose phase is 0 and not sent, or NO_REFERENCE */
    uint16_t indexes[MAX_BLOCK]; /* of the others */

    /* For each phase, the number of points per state. Odd states' points lie between even
     * states'. */
    uint16_t sizes[MAX_BLOCK];
    uint16_t symbols[MAX_BLOCK];
};

/* Each gets at least a bit, even if the room is too small. Where a block's common phase is free,
 * its largest coefficient is the reference. */
void phases_allocate(struct phases *phases, const uint16_t *magnitudes, size_t size,
                     bool has_free_phase, double room);

void phases_code(struct coder *coder, struct phases *phases);

/* The coefficients are in units of the quantizer's step. */
void phases_rebuild(const struct phases *phases, const uint16_t *magnitudes, size_t size,
                    struct cfloat *coefficients);

static inline unsigned phase_next_state(unsigned state, unsigned symbol)
{
    return state >> 1 ^ state % 2 * STATE_CHECK ^ symbol % 2 * SYMBOL_CHECK;
}

#endif
