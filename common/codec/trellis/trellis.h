/* The Viterbi search on a trained codebook, in which each stage may have its own rate and size.
 *
 * Distances are integers, which is why all kernels agree. Vector kernels have a state in each lane.
 */
#ifndef NTCQ_TRELLIS_TRELLIS_H
#define NTCQ_TRELLIS_TRELLIS_H

#include "numeric/vector.h"
#include "trellis/path.h"
#include "trellis/trained.h"

#define ANY_STATE (-1)

/* Samples and sized points are in fixed point, with TRELLIS_UNIT for 1. While neither the samples
 * nor the sizes have a norm over 1.5, a path's distance is under FAR_AWAY. */
#define TRELLIS_UNIT       4096
#define TRELLIS_POINT_UNIT 8192 /* before a point is sized */
#define TRELLIS_MAX_NORM   1.5F
#define FAR_AWAY           (1 << 30)
#define ALREADY_SIZED      (-1)

struct fixed {
    _Alignas(4) int16_t re;
    int16_t im;
};

struct stage {
    const struct fixed *points; /* by branch */
    unsigned bits;
    int16_t size; /* 2^14 is 1; or, in every stage, ALREADY_SIZED */
};

/* One search, with all that it takes to trace it back. */
struct trial {
    struct fixed *samples;
    int32_t *metrics; /* a row of states before each stage, and one after the last */
    size_t end;
};

struct trellis;

/* Fills each row of the trial's metrics after the first with the least distance into each state. */
typedef void trellis_kernel(const struct trellis *trellis);

struct trellis {
    size_t state_count, stage_count;
    trellis_kernel *kernel;
    struct fixed *points; /* of every rate */
    struct fixed *sized;  /* those of one rate */
    struct stage *stages;
    struct trial trial, nearest;
};

trellis_kernel trellis_scalar, trellis_avx2, trellis_avx512, trellis_neon;

/* Free it even if this fails. */
bool trellis_init(struct trellis *trellis, size_t state_count, size_t most_stages,
                  trellis_kernel *kernel);
void trellis_free(struct trellis *trellis);

/* `size` is the standard deviation that the stage's sample is expected to have. */
void trellis_set_stage(struct trellis *trellis, size_t index, unsigned bits, double size);

/* The same for all stages, which makes the search faster. */
void trellis_set_all_stages(struct trellis *trellis, unsigned bits, double size);

/* Searches for `factor` times the samples, between two states. If a path is nearer than *nearest,
 * that becomes its distance. */
void trellis_try(struct trellis *trellis, const float *samples, struct phasor factor, int start,
                 int end, int32_t *nearest);

#define SEGMENT_COUNT 5

/* The shared state of several searches of the same stages from state 0, of which only the nearest
 * is wanted. It lets a search stop early. */
struct pruning {
    float slack; /* more stops fewer searches; at about 1, the nearest is rarely lost */
    float bound; /* only a distance under this is of use */
    int32_t nearest;
    float means[SEGMENT_COUNT], runs[SEGMENT_COUNT]; /* of the distance that each segment adds */
};

static inline struct pruning pruning_begin(float slack, float bound)
{
    return (struct pruning){slack, bound, FAR_AWAY};
}

/* As trellis_try(), but gives up if it falls too far behind the searches before it. */
void trellis_try_pruned(struct trellis *trellis, const float *samples, struct phasor factor,
                        struct pruning *pruning);

/* Writes the start and the symbols of the last path that was nearer. The stages must not have been
 * set since. */
void trellis_trace_back(const struct trellis *trellis, struct path *path);

/* Rounded as by x86's pmulhrsw and ARM's sqrdmulh. */
static inline int32_t q15_product(int16_t a, int16_t b)
{
    return (a * b + 0x4000) >> 15;
}

static inline struct fixed sized_point(struct fixed point, int16_t size)
{
    return (struct fixed){(int16_t)q15_product(point.re, size),
                          (int16_t)q15_product(point.im, size)};
}

static inline int32_t stage_distance(const struct stage *stage, size_t branch, struct fixed sample)
{
    const struct fixed point = stage->size == ALREADY_SIZED
                                   ? stage->points[branch]
                                   : sized_point(stage->points[branch], stage->size);
    const int32_t re = point.re - sample.re;
    const int32_t im = point.im - sample.im;

    return re * re + im * im;
}

#endif
