/* A training report is chosen for what the model learns from it, and not for its loss.
 *
 * A report that is n bits too long is truncated, and still decodes correctly with a probability of
 * 2^-n. training_prepare_bare() and try_wide() rely on that. */
#include "adaptive/search/training_reports.h"

#include "adaptive/search/phase_search.h"

#define MOST_SHORT_BITS 64 /* the longest block that trains BASIS_BEAMS */

/* Bits over the budget. A block of several subbands gets many tries, so it may be further over. */
#define MOST_BARE_OVERFLOW 3
#define MOST_WIDE_OVERFLOW 9

#define WIDE_RATIO 1.1 /* times the best loss, that the aimed beam alone may have */

#define PAIR_TRAINING_BLOCKS 190
#define PAIR_MAGNITUDE       3     /* of the aimed beam, where the other's is 1 */
#define PAIR_BITS            3.5   /* for the other beam, beside those that tell it from the rest */
#define PAIR_FIDELITY        0.85F /* the share of its energy that then gets through */

#define FLAT_TRAINING_BLOCKS 100
#define LEAST_FLAT           8    /* weights; fewer may be equally strong by chance */
#define LEAST_FLATNESS       0.97 /* J of the phases alone */
#define LEAST_PART           4    /* one in so many must fit */
#define FLAT_TRIES           32
#define FLAT_RATIO           0.8
#define PSK_LOSS             2.3 /* over the square of the number of points */

static size_t bits_of_block(const struct candidates *candidates)
{
    return layout_bits(&candidates->expectation->model->layout, candidates->expectation->block);
}

static unsigned blocks_learned(const struct candidates *candidates, enum basis basis)
{
    return magnitude_blocks_learned(candidates->expectation->model->magnitudes[basis]);
}

/* Makes the trial a report whose first `count` magnitudes are 1, and the rest 0. */
static struct block_report *ones(struct candidates *candidates, struct method method, size_t count)
{
    struct block_report *report = &candidates->trial->report;

    report->method = method;
    for (size_t i = 0; i < candidates_block_size(candidates); i++)
        report->magnitudes[i] = i < count;
    return report;
}

/* For a trial that has no phases, in a short block. */
static bool reads_back(struct candidates *candidates)
{
    struct block_report *written = &candidates->trial->report;
    uint8_t bits[MOST_SHORT_BITS / 8] = {0};
    struct coder coder = block_begin_writing(candidates->expectation, written, bits, 0);
    struct block_report read;

    block_end_writing(&coder, written);
    block_read(candidates->expectation, bits, 0, &read);
    return candidates->trial->reads_back =
               memcmp(&read.method, &written->method, sizeof read.method) == 0 &&
               memcmp(read.magnitudes, written->magnitudes,
                      candidates_block_size(candidates) * sizeof *read.magnitudes) == 0;
}

/* For a polar trial whose phases have their sizes. A training report replaces the best one,
 * whatever its loss. */
static void submit(struct candidates *candidates, const struct candidate *candidate,
                   bool is_training)
{
    struct block_report *report = &candidates->trial->report;

    phases_search(&report->phases, report->magnitudes, candidate->coefficients);
    if (is_training)
        candidates->best->loss = INFINITY;
    candidates_evaluate(candidates, candidate);
}

bool training_prepare_bare(struct candidates *candidates, struct method method)
{
    if (bits_of_block(candidates) > MOST_SHORT_BITS ||
        block_room(candidates->expectation, &method) < -MOST_BARE_OVERFLOW)
        return false;
    block_prepare(candidates->expectation, ones(candidates, method, 0), 0);
    return reads_back(candidates);
}

/* With the initial probabilities, the zero magnitudes of a block of several subbands exceed its
 * budget. One polar report of the aimed beam alone makes them cheap. The aim along the subbands
 * only sets their phases, so each of its steps is tried until one decodes correctly. */
static void try_wide(struct candidates *candidates, const struct candidate *candidate)
{
    const unsigned step_count = aim_step_count(candidates->expectation->model->grid.axes);
    const struct method *best = &candidates->best->report.method;

    if (blocks_learned(candidates, BASIS_BEAMS) > 0 ||
        (best->basis == BASIS_BEAMS && best->quantizer == QUANTIZE_POLAR) ||
        1 - cfloat_energy(candidate->coefficients[0]) > WIDE_RATIO * candidates->best->loss)
        return;

    unsigned *step =
        ones(candidates, candidates_method(candidates, candidate, QUANTIZE_POLAR, 0), 1)
            ->method.aim.steps;
    if (candidates_spare_bits(candidates) < -MOST_WIDE_OVERFLOW)
        return;
    for (unsigned left = step_count; left > 0; left--, *step = (*step + 1) % step_count) {
        if (reads_back(candidates)) {
            submit(candidates, candidate, true);
            return;
        }
    }
}

/* For a budget with room for just one beam beside the aimed one. Greedy choices would teach the
 * model that this beam lies next to the aim, and then no other would fit. So the two strongest
 * beams are sent. */
static void try_pair(struct candidates *candidates, const struct candidate *candidate)
{
    const struct grid *grid = &candidates->expectation->model->grid;
    const double beam_bits = binary_log((double)grid->size) + PAIR_BITS;
    double room = (double)bits_of_block(candidates);
    float energies[MAX_BLOCK];

    for (size_t a = 0; a < grid->axis_count; a++)
        room -= binary_log(aim_step_count(&grid->axes[a]));
    if (room < beam_bits || room >= 2 * beam_bits)
        return;
    ASSUME(grid->size >= NTCQ_MIN_ANTENNAS);
    for (size_t i = 0; i < grid->size; i++)
        energies[i] = cfloat_energy(candidate->coefficients[i]);

    const size_t other = 1 + first_greatest(energies + 1, grid->size - 1);
    if (1 - energies[0] - PAIR_FIDELITY * energies[other] > candidates->best->loss)
        return;

    const bool is_training = blocks_learned(candidates, BASIS_BEAMS) < PAIR_TRAINING_BLOCKS &&
                             candidates->best->report.method.predictor == PREDICT_NOTHING;
    uint16_t *magnitudes =
        ones(candidates, candidates_method(candidates, candidate, QUANTIZE_POLAR, 0), 0)
            ->magnitudes;
    magnitudes[0] = PAIR_MAGNITUDE;
    magnitudes[other] = 4 * PAIR_MAGNITUDE * PAIR_MAGNITUDE * energies[other] > energies[0];
    if (candidates_spare_bits(candidates) < 0)
        magnitudes[other] = 0;
    if (candidates_spare_bits(candidates) >= 0)
        submit(candidates, candidate, is_training);
}

void training_try_beams(struct candidates *candidates, const struct candidate *candidate)
{
    if (bits_of_block(candidates) > MOST_SHORT_BITS)
        return;
    if (candidates->target.subband_count > 1)
        try_wide(candidates, candidate);
    else
        try_pair(candidates, candidate);
}

/* The estimated loss if all the bits went to phases. Infinite if the block is small, or its
 * magnitudes are not nearly equal. */
VECTORIZED static double flat_loss(const struct candidates *candidates,
                                   const struct candidate *candidate)
{
    const size_t size = candidates_block_size(candidates);
    const double rate = (double)bits_of_block(candidates) / (double)size;
    float sizes[MAX_BLOCK];

    for (size_t i = 0; i < size; i++)
        sizes[i] = sqrtf(cfloat_energy(candidate->coefficients[i]));

    const double sum = floats_sum(sizes, size);
    const double flatness = sum * sum / (double)size;
    if (size < LEAST_FLAT || flatness < LEAST_FLATNESS)
        return INFINITY;
    return 1 - flatness + PSK_LOSS * binary_power(-2 * rate);
}

/* For antennas that are all equally strong, sends as many magnitudes of 1 as fit. After a few such
 * reports all of them fit, and cost almost no bits. */
void training_try_antennas(struct candidates *candidates, const struct candidate *candidate)
{
    const struct method method = candidates_method(candidates, candidate, QUANTIZE_POLAR, 0);
    const double promised = flat_loss(candidates, candidate);
    const bool is_training = promised < FLAT_RATIO * candidates->best->loss &&
                             blocks_learned(candidates, BASIS_ANTENNAS) < FLAT_TRAINING_BLOCKS;
    const size_t size = candidates_block_size(candidates);

    if (promised > candidates->best->loss)
        return;
    for (size_t count = size; count >= (is_training ? size / LEAST_PART : size);
         count -= 1 + size / FLAT_TRIES) {
        ones(candidates, method, count);
        if (candidates_spare_bits(candidates) >= 0) {
            submit(candidates, candidate, is_training);
            return;
        }
    }
}
