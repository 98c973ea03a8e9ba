/* A trial is judged by the beams that it would give, so that all kinds of trial can be compared. */
#include "adaptive/search/contest.h"

#include "numeric/pairs.h"

void contest_begin(struct contest *contest, const struct forecast *forecast,
                   const struct cfloat *estimate)
{
    contest->forecast = forecast;
    contest->trial = &contest->entries[0];
    contest->best = &contest->entries[1];
    contest->best->loss = INFINITY;
    contest->is_careful = contest->trial->reads_back = false;
    target_take(&contest->target, &forecast->model->layout, forecast->block, estimate);
}

struct method contest_method(const struct contest *contest, const struct candidate *candidate,
                             enum quantizer quantizer, double level)
{
    const struct method_model *methods = &contest->forecast->model->head->methods;
    struct method method = candidate->method;

    method.quantizer = quantizer;
    method.level =
        is_predicted(candidate) ? method_clamp_level(methods, (int)floor(level + 0.5)) : 0;
    return method;
}

bool contest_prepare(struct contest *contest, struct method method)
{
    const double room = block_room(contest->forecast, &method);

    contest->trial->report.method = method;
    if (room >= 0)
        block_prepare(contest->forecast, &contest->trial->report, room);
    return room >= 0;
}

double contest_spare_bits(struct contest *contest)
{
    struct block_report *report = &contest->trial->report;
    const struct coder coder = block_begin_writing(contest->forecast, report, NULL, 0);

    return coder_room(&coder) - (double)report->phases.count;
}

VECTORIZED void contest_decode(const struct contest *contest, const struct entry *entry,
                               struct cfloat *block)
{
    const struct method *method = &entry->report.method;

    pairs_multiply(block, (struct cfloat){block_scale(contest->forecast->model, method)},
                   entry->rebuilt, contest_size(contest));
    add_prediction(contest->forecast, method, block);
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

/* A single subband can be judged in its basis. */
LANEWISE double loss_of(const struct contest *contest, const struct entry *entry,
                        const struct candidate *candidate)
{
    const size_t size = contest_size(contest);
    ALIGNED struct cfloat block[MAX_BLOCK];

    if (contest->target.subband_count > 1) {
        contest_decode(contest, entry, block);
        return target_loss(&contest->target, block);
    }
    if (!is_predicted(candidate))
        return direction_loss(candidate->coefficients, entry->rebuilt, size);
    return predicted_loss(candidate, entry->rebuilt,
                          block_scale(contest->forecast->model, &entry->report.method), size);
}

VECTORIZED void contest_judge(struct contest *contest, const struct candidate *candidate)
{
    struct entry *trial = contest->trial;
    const size_t size = contest_size(contest);

    block_rebuild(&trial->report, size, trial->rebuilt);
    trial->loss = loss_of(contest, trial, candidate);
    if (trial->loss < contest->best->loss) {
        memcpy(trial->coefficients, candidate->coefficients, size * sizeof *trial->coefficients);
        contest->trial = contest->best;
        contest->best = trial;
    }
    contest->trial->reads_back = false;
}
