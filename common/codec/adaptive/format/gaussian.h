/* Quantizes coefficients whose variances both ends know. The bits go where they remove the most
 * distortion, and the trained trellis spends them at a rate for each stage. */
#ifndef NTCQ_ADAPTIVE_FORMAT_GAUSSIAN_H
#define NTCQ_ADAPTIVE_FORMAT_GAUSSIAN_H

#include "adaptive/format/coder.h"
#include "adaptive/format/layout.h"
#include "numeric/numbers.h"
#include "trellis/path.h"

#define GAUSSIAN_STATES FORMAT(64)

/* The coefficients that get bits, in the order of the trellis: those with the most come first. */
struct allocation {
    size_t size, stage_count;
    float variances[MAX_BLOCK]; /* by coefficient; they add up to 1 */
    uint8_t bits[MAX_BLOCK];    /* by coefficient */
    uint16_t order[MAX_BLOCK];
};

/* The mean squared error of a coefficient of unit variance, for 0 to 6 bits. */
static inline float gaussian_distortion(unsigned bits)
{
    static const float distortions[] =
        FORMAT_TABLE(1.F, 0.548F, 0.288F, 0.148F, 0.076F, 0.038F, 0.0194F);

    return distortions[bits];
}

/* The caller has set the size and the variances. */
void gaussian_allocate(struct allocation *allocation, size_t bit_count);

void gaussian_code(struct coder *coder, const struct allocation *allocation, struct path *path);

void gaussian_rebuild(const struct allocation *allocation, const struct path *path,
                      struct cfloat *coefficients);

/* Each coefficient's expected squared error. */
void gaussian_errors(const struct allocation *allocation, float *errors);

#endif
