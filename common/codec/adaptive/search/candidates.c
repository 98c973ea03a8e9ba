/* A trial is scored by the beams that it would give, so that all methods can be compared. */
#include "adaptive/search/candidates.h"

#include "numeric/pairs.h"

void candidates_begin(struct candidates *candidates, const struct expectation *expectation,
                      const struct cfloat *estimate)
{
    candidates->expectation = expectation;
    candidates->trial = &candidates->reports[0];
    candidates->best = &candidates->reports[1];
    candidates->best->loss = INFINITY;
    candidates->is_careful = candidates->trial->reads_back = false;
    target_take(&candidates->target, &expectation->model->layout, expectation->block, estimate);
}

struct method candidates_method(const struct candidates *candidates,
                                const struct candidate *candidate, enum quantizer quantizer,
                                double level)
{
    const struct method_model *methods = &candidates->expectation->model->head->methods;
    struct method method = candidate->method;

    method.quantizer = quantizer;
    method.level =
        is_predicted(candidate) ? method_clamp_level(methods, (int)floor(level + 0.5)) : 0;
    return method;
}

bool candidates_prepare(struct candidates *candidates, struct method method)
{
    const double room = block_room(candidates->expectation, &method);

    candidates->trial->report.method = method;
    if (room >= 0)
        block_prepare(candidates->expectation, &candidates->trial->report, room);
    return room >= 0;
}

double candidates_spare_bits(struct candidates *candidates)
{
    struct block_report *report = &candidates->trial->report;
    const struct coder coder = block_begin_writing(candidates->expectation, report, NULL, 0);

    return coder_room(&coder) - (double)report->phases.count;
}

VECTORIZED void candidates_decode(const struct candidates *candidates,
                                  const struct scored_report *scored, struct cfloat *block)
{
    const struct method *method = &scored->report.method;

    pairs_multiply(block, (struct cfloat){block_scale(candidates->expectation->model, method)},
                   scored->rebuilt, candidates_block_size(candidates));
    add_prediction(candidates->expectation, method, block);
}

/* The coefficients and the prediction are at right angles, so the loss follows from the error. */
LANEWISE double predicted_loss(const struct candidate *candidate, const struct cfloat *rebuilt,
                               float scale, size_t size)
{
    ALIGNED struct cfloat error[MAX_BLOCK];

    pairs_multiply(error, (struct cfloat){scale}, rebuilt, size);
    pairs_add(error, (struct cfloat){-1}, candidate->coefficients, size);

    const struct cfloat along = pairs_inner(candidate->coefficients, error, size);
    const double energy =
        pairs_energy(error, size) -
        (candidate->has_prediction ? cfloat_energy(pairs_inner(candidate->prediction, error, size))
                                   : 0);
    const double whole = whole_energy(candidate);
    return (energy - cfloat_energy(along) / whole) / (whole + 2 * along.re + energy);
}

/* With one subband, the loss is computed without transforming back from the basis. */
LANEWISE double loss_of(const struct candidates *candidates, const struct scored_report *scored,
                        const struct candidate *candidate)
{
    const size_t size = candidates_block_size(candidates);
    ALIGNED struct cfloat block[MAX_BLOCK];

    if (candidates->target.subband_count > 1) {
        candidates_decode(candidates, scored, block);
        return target_loss(&candidates->target, block);
    }
    if (!is_predicted(candidate))
        return direction_loss(candidate->coefficients, scored->rebuilt, size);
    return predicted_loss(candidate, scored->rebuilt,
                          block_scale(candidates->expectation->model, &scored->report.method),
                          size);
}

VECTORIZED void candidates_evaluate(struct candidates *candidates,
                                    const struct candidate *candidate)
{
    struct scored_report *trial = candidates->trial;
    const size_t size = candidates_block_size(candidates);

    block_rebuild(&trial->report, size, trial->rebuilt);
    trial->loss = loss_of(candidates, trial, candidate);
    if (trial->loss < candidates->best->loss) {
        memcpy(trial->coefficients, candidate->coefficients, size * sizeof *trial->coefficients);
        candidates->trial = candidates->best;
        candidates->best = trial;
    }
    candidates->trial->reads_back = false;
}
