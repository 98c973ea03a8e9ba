/* Adds samples to a learner's matrix. Each entry takes them all while it is in a register. */
#include "adaptive/format/learner.h"

#define SAMPLE_BATCH 16
#define ROW_BATCH    (WIDE_SUMS / 2)

/* A sample's entries as re - im, and as re + im. */
struct mixed {
    float differences[MAX_LEARNED], sums[MAX_LEARNED];
};

_Static_assert(MAX_LEARNED % WIDE_LANES == 0, "whole vectors are read");

/* For ROW_BATCH rows, and WIDE_LANES columns. Rows past the last are that one again. */
LANEWISE void add_to_tile(struct learner *learner, float kept, struct samples samples,
                          const struct mixed *mixed, size_t first_row, size_t first_column)
{
    const size_t order = learner->order;
    size_t rows[ROW_BATCH];
    wide sums[ROW_BATCH];

    UNROLLED
    for (size_t i = 0; i < ROW_BATCH; i++) {
        rows[i] = first_row + i < order ? first_row + i : order - 1;
        sums[i] = wide_scaled(wide_load(learner->numbers + rows[i] * order + first_column), kept);
    }
    for (size_t k = 0; k < samples.count; k++) {
        const wide differences = wide_load(mixed[k].differences + first_column);
        const wide totals = wide_load(mixed[k].sums + first_column);

        UNROLLED
        for (size_t i = 0; i < ROW_BATCH; i++) {
            const struct cfloat x =
                samples.entries[k * samples.stride + rows[i] * samples.entry_stride];
            const wide sum = wide_sum(
                sums[i], wide_sum(wide_scaled(differences, x.re), wide_scaled(totals, x.im)));

            sums[i] = wide_plus(wide_plus(sum, SNAP_OFFSET), -SNAP_OFFSET);
        }
    }
    UNROLLED
    for (size_t i = 0; i < ROW_BATCH; i++) {
        float *row = learner->numbers + rows[i] * order + first_column;
        float part[WIDE_LANES];

        wide_store(order - first_column < WIDE_LANES ? part : row, sums[i]);
        if (order - first_column < WIDE_LANES)
            memcpy(row, part, (order - first_column) * sizeof *row);
    }
}

/* The diagonal is summed apart, since it also takes the errors. */
LANEWISE void add_batch(struct learner *learner, float kept, struct samples samples)
{
    const size_t order = learner->order;
    WIDE_ALIGNED struct mixed mixed[SAMPLE_BATCH];
    float diagonal[MAX_LEARNED];

    for (size_t i = 0; i < order; i++)
        diagonal[i] = kept * learner_variance(learner, i);
    for (size_t k = 0; k < samples.count; k++) {
        wide_store(mixed[k].differences + (order - 1) / WIDE_LANES * WIDE_LANES, (wide){0});
        wide_store(mixed[k].sums + (order - 1) / WIDE_LANES * WIDE_LANES, (wide){0});
        for (size_t i = 0, place = k * samples.stride; i < order;
             i++, place += samples.entry_stride) {
            const struct cfloat x = samples.entries[place];
            const float difference = mixed[k].differences[i] = x.re - x.im;
            const float sum = mixed[k].sums[i] = x.re + x.im;

            diagonal[i] =
                snapped(diagonal[i] + (x.re * difference + x.im * sum)) + samples.errors[place];
        }
    }
    for (size_t row = 0; row < order; row += ROW_BATCH)
        for (size_t column = 0; column < order; column += WIDE_LANES)
            add_to_tile(learner, kept, samples, mixed, row, column);
    for (size_t i = 0; i < order; i++)
        learner->numbers[i * (order + 1)] = diagonal[i];
}

WIDE(void, learner_add)(struct learner *learner, float kept, struct samples samples)
{
    for (size_t first = 0; first < samples.count; first += SAMPLE_BATCH) {
        struct samples batch = samples;

        batch.entries += first * samples.stride;
        batch.errors += first * samples.stride;
        batch.count = samples.count - first < SAMPLE_BATCH ? samples.count - first : SAMPLE_BATCH;
        add_batch(learner, first == 0 ? kept : 1, batch);
    }
}
