/* What surrounds a trellis kernel, and the plain one that the others must match. */
#include "trellis.h"

#include <stdlib.h>

#define SIZE_ONE  16384
#define ALIGNMENT 64

void trellis_scalar(const struct trellis *trellis)
{
    const size_t state_count = trellis->state_count;

    for (size_t i = 0; i < trellis->stage_count; i++) {
        const struct stage stage = trellis->stages[i];
        const int32_t *before = trellis->metrics + i * state_count;
        int32_t *after = trellis->metrics + (i + 1) * state_count;

        for (size_t state = 0; state < state_count; state++) {
            int32_t least = INT32_MAX;

            for (size_t branch = state; branch < state_count << stage.bits; branch += state_count) {
                const int32_t metric =
                    before[branch >> stage.bits] + stage_distance(&stage, branch);

                least = metric < least ? metric : least;
            }
            after[state] = least;
        }
    }
}

bool trellis_init(struct trellis *trellis, size_t state_count, size_t most_stages,
                  trellis_kernel *kernel)
{
    const size_t point_count = trained_offset(state_count, TRAINED_MAX_BITS + 1);
    const trained_point *points = trained_points(state_count, 1);

    *trellis = (struct trellis){
        .state_count = state_count,
        .stage_count = most_stages,
        .kernel = kernel,
        .points = aligned_alloc(ALIGNMENT, point_count * sizeof *trellis->points),
        .stages = calloc(most_stages, sizeof *trellis->stages),
        .metrics = aligned_alloc(ALIGNMENT, (most_stages + 1) * state_count * sizeof(int32_t)),
    };
    for (size_t i = 0; trellis->points && i < point_count; i++)
        trellis->points[i] =
            (struct fixed){(int16_t)(points[i][0] * TRELLIS_POINT_UNIT / TRAINED_UNIT),
                           (int16_t)(points[i][1] * TRELLIS_POINT_UNIT / TRAINED_UNIT)};
    return trellis->points && trellis->stages && trellis->metrics;
}

void trellis_free(struct trellis *trellis)
{
    free(trellis->points);
    free(trellis->stages);
    free(trellis->metrics);
}

void trellis_set_stage(struct trellis *trellis, size_t index, unsigned bits, double size)
{
    trellis->stages[index] = (struct stage){
        .points = trellis->points + trained_offset(trellis->state_count, bits),
        .bits = bits,
        .size = (int16_t)(SIZE_ONE * size + 0.5),
    };
}

/* Kernels keep no survivors, so each step back looks for the first branch that explains
 * a metric. */
static void trace_back(const struct trellis *trellis, size_t state, struct path *path)
{
    for (size_t i = trellis->stage_count; i-- > 0;) {
        const struct stage *stage = &trellis->stages[i];
        const int32_t *before = trellis->metrics + i * trellis->state_count;
        const int32_t metric = before[trellis->state_count + state];
        size_t branch = state;

        while (before[branch >> stage->bits] + stage_distance(stage, branch) != metric)
            branch += trellis->state_count;
        path->symbols[i] = (uint8_t)(branch & ((1U << stage->bits) - 1));
        state = branch >> stage->bits;
    }
    path->start = (unsigned)state;
}

void trellis_try(struct trellis *trellis, const float *samples, struct phasor factor, int start,
                 int end, int32_t *nearest, struct path *path)
{
    const float re = (float)(TRELLIS_UNIT * factor.re);
    const float im = (float)(TRELLIS_UNIT * factor.im);
    const int32_t *last = trellis->metrics + trellis->stage_count * trellis->state_count;
    size_t best = end == ANY_STATE ? 0 : (size_t)end;

    for (size_t i = 0; i < trellis->stage_count; i++, samples += 2)
        trellis->stages[i].sample = (struct fixed){(int16_t)(re * samples[0] - im * samples[1]),
                                                   (int16_t)(re * samples[1] + im * samples[0])};
    for (size_t state = 0; state < trellis->state_count; state++)
        trellis->metrics[state] = start == ANY_STATE || state == (size_t)start ? 0 : FAR_AWAY;
    trellis->kernel(trellis);

    for (size_t state = 1; end == ANY_STATE && state < trellis->state_count; state++)
        best = last[state] < last[best] ? state : best;
    if (last[best] < *nearest) {
        *nearest = last[best];
        trace_back(trellis, best, path);
    }
}
