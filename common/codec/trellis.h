/* The Viterbi search on a trained codebook, in which each stage may have its own rate and size.
 *
 * Distances are integers, which is why all kernels agree. Vector kernels have a state in each lane.
 */
#ifndef NTCQ_TRELLIS_H
#define NTCQ_TRELLIS_H

#include "report.h"
#include "trained.h"
#include "vector.h"

#define ANY_STATE (-1)

/* Samples and sized points count this many to 1. While neither the samples nor the sizes have a
 * norm over 1.5, a path's distance is under FAR_AWAY. */
#define TRELLIS_UNIT       4096
#define TRELLIS_POINT_UNIT 8192 /* before a point is sized */
#define TRELLIS_MAX_NORM   1.5F
#define FAR_AWAY           (1 << 30)

struct fixed {
    _Alignas(4) int16_t re;
    int16_t im;
};

struct stage {
    const struct fixed *points; /* by branch */
    unsigned bits;
    int16_t size; /* 2^14 is 1 */
    struct fixed sample;
};

struct trellis;

/* Fills each row of the metrics after the first with the least distance into every state. */
typedef void trellis_kernel(const struct trellis *trellis);

struct trellis {
    size_t state_count, stage_count;
    trellis_kernel *kernel;
    struct fixed *points; /* of every rate */
    struct stage *stages;
    int32_t *metrics; /* a row of states before each stage, and one after the last */
};

trellis_kernel trellis_scalar, trellis_avx2, trellis_avx512;

/* Free it even if this fails. */
bool trellis_init(struct trellis *trellis, size_t state_count, size_t most_stages,
                  trellis_kernel *kernel);
void trellis_free(struct trellis *trellis);

/* `size` is the standard deviation that the stage's sample is expected to have. */
void trellis_set_stage(struct trellis *trellis, size_t index, unsigned bits, double size);

/* Searches for `factor` times the samples, between two states. If a path is nearer than *nearest,
 * that becomes its distance, and its start and symbols are written. */
void trellis_try(struct trellis *trellis, const float *samples, struct phasor factor, int start,
                 int end, int32_t *nearest, struct path *path);

/* The rounding is that of x86's pmulhrsw and ARM's sqrdmulh. */
static inline int32_t stage_distance(const struct stage *stage, size_t branch)
{
    const int32_t re = ((stage->points[branch].re * stage->size + 0x4000) >> 15) - stage->sample.re;
    const int32_t im = ((stage->points[branch].im * stage->size + 0x4000) >> 15) - stage->sample.im;

    return re * re + im * im;
}

#endif
