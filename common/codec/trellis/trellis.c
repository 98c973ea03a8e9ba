/* Sets up, runs and traces back the search on a trained codebook. trellis_scalar() is the kernel
 * that the others must match. */
#include "trellis/trellis.h"

#include <stdlib.h>

#include "numeric/floats.h"

#define SIZE_ONE     16384
#define LEAST_PRUNED 24 /* stages */
#define ALIGNMENT    64
#define FEW_BITS     2 /* a stage with no more has only a few branches into each state */

void trellis_scalar(const struct trellis *trellis)
{
    const size_t state_count = trellis->state_count;

    for (size_t i = 0; i < trellis->stage_count; i++) {
        const struct stage stage = trellis->stages[i];
        const struct fixed sample = trellis->trial.samples[i];
        const int32_t *before = trellis->trial.metrics + i * state_count;
        int32_t *after = trellis->trial.metrics + (i + 1) * state_count;

        for (size_t state = 0; state < state_count; state++) {
            int32_t least = INT32_MAX;

            for (size_t branch = state; branch < state_count << stage.bits; branch += state_count) {
                const int32_t metric =
                    before[branch >> stage.bits] + stage_distance(&stage, branch, sample);

                least = metric < least ? metric : least;
            }
            after[state] = least;
        }
    }
}

static bool trial_init(struct trial *trial, size_t state_count, size_t most_stages)
{
    trial->samples = calloc(most_stages, sizeof *trial->samples);
    trial->metrics = aligned_alloc(ALIGNMENT, (most_stages + 1) * state_count * sizeof(int32_t));
    return trial->samples && trial->metrics;
}

static void trial_free(struct trial *trial)
{
    free(trial->samples);
    free(trial->metrics);
}

bool trellis_init(struct trellis *trellis, size_t state_count, size_t most_stages,
                  trellis_kernel *kernel)
{
    const size_t point_count = trained_offset(state_count, NTCQ_MAX_BITS + 1);
    const trained_point *points = trained_points(state_count, 1);

    *trellis = (struct trellis){
        .state_count = state_count,
        .stage_count = most_stages,
        .kernel = kernel,
        .points = aligned_alloc(ALIGNMENT, point_count * sizeof *trellis->points),
        .stages = calloc(most_stages, sizeof *trellis->stages),
        .sized = aligned_alloc(ALIGNMENT, (state_count << NTCQ_MAX_BITS) * sizeof *trellis->sized),
    };
    for (size_t i = 0; trellis->points && i < point_count; i++)
        trellis->points[i] =
            (struct fixed){(int16_t)(points[i][0] * TRELLIS_POINT_UNIT / TRAINED_UNIT),
                           (int16_t)(points[i][1] * TRELLIS_POINT_UNIT / TRAINED_UNIT)};
    return trellis->points && trellis->stages && trellis->sized &&
           trial_init(&trellis->trial, state_count, most_stages) &&
           trial_init(&trellis->nearest, state_count, most_stages);
}

void trellis_free(struct trellis *trellis)
{
    free(trellis->points);
    free(trellis->stages);
    free(trellis->sized);
    trial_free(&trellis->trial);
    trial_free(&trellis->nearest);
}

void trellis_set_stage(struct trellis *trellis, size_t index, unsigned bits, double size)
{
    trellis->stages[index] = (struct stage){
        .points = trellis->points + trained_offset(trellis->state_count, bits),
        .bits = bits,
        .size = (int16_t)(SIZE_ONE * size + 0.5),
    };
}

VECTORIZED void trellis_set_all_stages(struct trellis *trellis, unsigned bits, double size)
{
    trellis_set_stage(trellis, 0, bits, size);

    const struct stage first = trellis->stages[0];
    for (size_t i = 0; i < trellis->state_count << bits; i++)
        trellis->sized[i] = sized_point(first.points[i], first.size);
    for (size_t i = 0; i < trellis->stage_count; i++)
        trellis->stages[i] = (struct stage){trellis->sized, bits, ALREADY_SIZED};
}

/* Kernels keep no survivors, so this looks for the first branch that explains a state's metric.
 * Where there are few, it tries them all, as a jump out of the loop would be mispredicted. */
static inline size_t branch_into(size_t state, size_t state_count, const struct stage *stage,
                                 unsigned bits, const int32_t *before, struct fixed sample)
{
    const int32_t metric = before[state_count + state];
    size_t branch = state;
    size_t missed = state_count; /* or 0, once a branch explains the metric */
    size_t found = state;

    for (size_t turn = 1; turn < (size_t)1 << bits && (bits <= FEW_BITS || missed); turn++) {
        missed &=
            (size_t)(before[branch >> bits] + stage_distance(stage, branch, sample) == metric) - 1;
        found += missed;
        branch += state_count;
    }
    return found;
}

void trellis_trace_back(const struct trellis *trellis, struct path *path)
{
    const struct trial trial = trellis->nearest;
    const size_t state_count = trellis->state_count;
    size_t state = trial.end;

    for (size_t i = trellis->stage_count; i-- > 0;) {
        const struct stage stage = trellis->stages[i];
        const struct fixed sample = trial.samples[i];
        const int32_t *before = trial.metrics + i * state_count;
        size_t branch;

        /* The commonest rates are constants, which unrolls their loops. */
        if (stage.bits == 1)
            branch = branch_into(state, state_count, &stage, 1, before, sample);
        else if (stage.bits == 2)
            branch = branch_into(state, state_count, &stage, 2, before, sample);
        else
            branch = branch_into(state, state_count, &stage, stage.bits, before, sample);
        path->symbols[i] = (uint8_t)(branch & ((1U << stage.bits) - 1));
        state = branch >> stage.bits;
    }
    path->start = (unsigned)state;
}

/* Runs the kernel on the stages from `first` to before `end`. */
static inline void run_stages(const struct trellis *trellis, size_t first, size_t end)
{
    struct trellis part = *trellis;

    part.stage_count = end - first;
    part.stages += first;
    part.trial.samples += first;
    part.trial.metrics += first * part.state_count;
    if (first < end)
        part.kernel(&part);
}

/* Sets the trial's samples and first metrics, and returns the stage at which the kernel begins.
 * With a fixed start and a first stage of many bits, it computes that stage itself and returns
 * 1. */
LANEWISE size_t begin_trial(const struct trellis *trellis, const float *samples,
                            struct phasor factor, int start)
{
    const float re = (float)(TRELLIS_UNIT * factor.re);
    const float im = (float)(TRELLIS_UNIT * factor.im);
    const size_t state_count = trellis->state_count;
    const struct trial trial = trellis->trial;
    const struct stage stage = trellis->stages[0];

    for (size_t i = 0; i < trellis->stage_count; i++, samples += 2) {
        trial.samples[i].re = (int16_t)(re * samples[0] - im * samples[1]);
        trial.samples[i].im = (int16_t)(re * samples[1] + im * samples[0]);
    }
    for (size_t state = 0; state < state_count; state++)
        trial.metrics[state] = start == ANY_STATE ? 0 : FAR_AWAY;
    if (start == ANY_STATE)
        return 0;
    trial.metrics[start] = 0;
    if (trellis->stage_count == 0 || stage.bits <= FEW_BITS ||
        (size_t)1 << stage.bits > state_count)
        return 0;

    const size_t first = (size_t)start << stage.bits;
    int32_t *after = trial.metrics + state_count;
    for (size_t state = 0; state < state_count; state++)
        after[state] = FAR_AWAY;
    for (size_t branch = first; branch < first + ((size_t)1 << stage.bits); branch++)
        after[branch & (state_count - 1)] = stage_distance(&stage, branch, trial.samples[0]);
    return 1;
}

/* The least of the trial's metrics after `stage_count` stages. */
LANEWISE int32_t least_after(const struct trellis *trellis, size_t stage_count)
{
    const int32_t *row = trellis->trial.metrics + stage_count * trellis->state_count;
    int32_t least = INT32_MAX;

    for (size_t state = 0; state < trellis->state_count; state++)
        least = row[state] < least ? row[state] : least;
    return least;
}

LANEWISE void end_trial(struct trellis *trellis, int end, int32_t *nearest)
{
    struct trial trial = trellis->trial;
    const int32_t *last = trial.metrics + trellis->stage_count * trellis->state_count;
    const int32_t least = end == ANY_STATE ? least_after(trellis, trellis->stage_count) : last[end];

    if (least >= *nearest)
        return;
    trial.end = end == ANY_STATE ? 0 : (size_t)end;
    while (last[trial.end] != least)
        trial.end++;
    *nearest = least;
    trellis->trial = trellis->nearest;
    trellis->nearest = trial;
}

VECTORIZED void trellis_try(struct trellis *trellis, const float *samples, struct phasor factor,
                            int start, int end, int32_t *nearest)
{
    run_stages(trellis, begin_trial(trellis, samples, factor, start), trellis->stage_count);
    end_trial(trellis, end, nearest);
}

/* Assumes that the remaining segments add their mean distance in the earlier searches, less a share
 * of slack / sqrt(stages_left). */
LANEWISE bool may_be_nearest(const struct pruning *pruning, size_t next_segment, size_t stages_left,
                             int32_t so_far)
{
    float expected = 0;

    for (size_t segment = next_segment; segment < SEGMENT_COUNT; segment++)
        expected += pruning->means[segment];

    const float optimistic =
        (float)so_far + expected * (1 - pruning->slack / sqrtf((float)stages_left));
    return optimistic < (float)pruning->nearest && optimistic < pruning->bound;
}

VECTORIZED void trellis_try_pruned(struct trellis *trellis, const float *samples,
                                   struct phasor factor, struct pruning *pruning)
{
    const size_t count = trellis->stage_count;
    size_t done = begin_trial(trellis, samples, factor, 0);
    int32_t so_far = 0;

    for (size_t segment = 0; segment < SEGMENT_COUNT && count >= LEAST_PRUNED; segment++) {
        const size_t end = count * (segment + 1) / SEGMENT_COUNT;
        const int32_t before = so_far;

        if (segment > 0 && pruning->nearest < FAR_AWAY &&
            !may_be_nearest(pruning, segment, count - done, so_far))
            return;
        run_stages(trellis, done, end);
        done = end;
        so_far = least_after(trellis, end);
        pruning->means[segment] +=
            ((float)(so_far - before) - pruning->means[segment]) / ++pruning->runs[segment];
    }
    run_stages(trellis, done, count);
    end_trial(trellis, ANY_STATE, &pruning->nearest);
}
