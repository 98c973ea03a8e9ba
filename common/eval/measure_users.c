/* Cuts a trace into one stretch for each of several users, and measures the rate that they get when
 * they are served at once. */
#include <math.h>
#include <stdlib.h>

#include "algebra/precoder.h"
#include "eval/measure.h"
#include "runtime/progress.h"
#include "sim/channel.h"

struct cell_user {
    struct source source;
    struct feedback feedback;
    double scale; /* brings the frame's mean power to 1; 0 if it is unusable */
};

struct cell {
    const struct codec_config *codec;
    struct measurement *result;
    size_t user_count, antenna_count;
    struct cell_user users[PRECODER_MAX_USERS];
    const float complex *beams[PRECODER_MAX_USERS];
    const float complex *frames[PRECODER_MAX_USERS];
    struct precoder *precoder;
    float complex *weights; /* of one subband, user after user */
};

static double snr_of(size_t point)
{
    return pow(10, sum_rate_snr_db(point) / 10);
}

/* Adds the rates that the weights give in one subcarrier, at the SNRs from `first` to `last`. The
 * power is shared equally, and the other users' signals count as noise. */
static void add_rates(const struct cell *cell, size_t subcarrier, size_t first, size_t last,
                      double *rates)
{
    const size_t count = cell->antenna_count;

    for (size_t user = 0; user < cell->user_count; user++) {
        const struct source *source = &cell->users[user].source;
        const float complex *channel = source->rx_count == 1
                                           ? source->vectors + subcarrier * count
                                           : source->frame + subcarrier / source->group * count;
        const double energy = channel_energy(channel, count) * cell->users[user].scale;
        double signal = 0;
        double interference = 0;

        if (!isnormal(energy))
            continue;
        for (size_t other = 0; other < cell->user_count; other++) {
            const double power =
                energy * channel_gain(channel, cell->weights + other * count, count);

            signal += other == user ? power : 0;
            interference += other == user ? 0 : power;
        }
        for (size_t point = first; point <= last; point++)
            rates[point] +=
                log2(1 + signal / (interference + (double)cell->user_count / snr_of(point)));
    }
}

static void add_subband(const struct cell *cell, size_t subband, size_t first, size_t last,
                        double *rates)
{
    const struct source *source = &cell->users[0].source;

    for (size_t i = subband * source->group;
         i < (subband + 1) * source->group && i < source->subcarrier_count; i++)
        add_rates(cell, i, first, last, rates);
}

static void precode(const struct cell *cell, double regularization)
{
    for (size_t user = 0; user < cell->user_count; user++)
        precoder_weights(cell->precoder, user, regularization,
                         cell->weights + user * cell->antenna_count);
}

static void measure_subband(const struct cell *cell, size_t subband)
{
    double(*rates)[SUM_RATE_POINTS] = cell->result->sum_rates;
    const size_t count = cell->antenna_count;
    const size_t last = SUM_RATE_POINTS - 1;

    for (size_t i = 0; i < cell->user_count * count; i++)
        cell->weights[i] = cell->beams[i / count][subband * count + i % count];
    add_subband(cell, subband, 0, last, rates[SUM_RATE_MATCHED]);

    precoder_load(cell->precoder, cell->beams, subband * count, cell->user_count);
    precode(cell, 0);
    add_subband(cell, subband, 0, last, rates[SUM_RATE_ZF]);
    for (size_t point = 0; point <= last; point++) {
        precode(cell, precoder_regularization(count, cell->user_count, snr_of(point)));
        add_subband(cell, subband, point, point, rates[SUM_RATE_RZF]);
    }

    precoder_load(cell->precoder, cell->frames, subband * count, cell->user_count);
    precode(cell, 0);
    add_subband(cell, subband, 0, last, rates[SUM_RATE_UNQUANTIZED]);
}

static bool advance_user(struct cell *cell, struct cell_user *user, uint64_t index,
                         struct error *error)
{
    const struct source *source = &user->source;

    if (!source_next(&user->source, error) ||
        (index % cell->codec->every == 0 &&
         !feedback_send(&user->feedback, source->frame, cell->result, error)))
        return false;
    cell->result->frames++;
    user->scale = 0;
    if (!measurement_add(cell->result, source, ntcq_decoder_beam(user->feedback.decoder), NULL))
        return true;

    const size_t count =
        cell->antenna_count *
        (source->rx_count == 1 ? source->subcarrier_count : source->shape.subband_count);
    user->scale = (double)count /
                  channel_energy(source->rx_count == 1 ? source->vectors : source->frame, count);
    return true;
}

/* A moment at which some user's frame is unusable is left out. */
static bool measure_frames(struct cell *cell, uint64_t length, struct error *error)
{
    struct progress progress = progress_begin(length);
    const struct source *model = &cell->users[0].source;
    uint64_t moment_count = 0;

    for (uint64_t index = 0; index < length && error->status == STATUS_DONE; index++) {
        bool are_usable = true;

        for (size_t i = 0; i < cell->user_count; i++)
            are_usable &=
                advance_user(cell, &cell->users[i], index, error) && cell->users[i].scale > 0;
        for (size_t subband = 0; are_usable && subband < model->shape.subband_count; subband++)
            measure_subband(cell, subband);
        moment_count += are_usable;
        progress_update(&progress, index);
    }
    progress_clear(&progress);

    for (size_t kind = 0; kind < SUM_RATE_KINDS; kind++)
        for (size_t point = 0; point < SUM_RATE_POINTS; point++)
            cell->result->sum_rates[kind][point] /=
                (double)(moment_count * model->subcarrier_count);
    return error->status == STATUS_DONE;
}

static bool open_users(struct cell *cell, const struct source *source, uint64_t length,
                       struct error *error)
{
    cell->precoder = precoder_create(cell->antenna_count, cell->user_count);
    cell->weights = calloc(cell->user_count * cell->antenna_count, sizeof *cell->weights);
    if (!cell->precoder || !cell->weights)
        return fail(error, "out of memory");

    for (size_t i = 0; i < cell->user_count; i++) {
        struct cell_user *user = &cell->users[i];

        if (!source_fork(&user->source, source, i * length, error) ||
            !feedback_open(&user->feedback, &cell->codec->settings, error))
            return false;
        cell->beams[i] = ntcq_decoder_beam(user->feedback.decoder);
        cell->frames[i] = user->source.frame;
    }
    return true;
}

bool measure_users(struct source *source, const struct codec_config *codec, const struct plan *plan,
                   struct measurement *result, struct error *error)
{
    const uint64_t length = source->frame_count / plan->user_count;
    struct cell cell = {codec, result, plan->user_count, source->shape.antenna_count};

    if (length == 0)
        return reject(error, "%s: --users cuts a file into a stretch for each user, and this %s",
                      source->name,
                      source->is_stream ? "is no file" : "has fewer frames than users");

    const bool is_measured =
        open_users(&cell, source, length, error) && measure_frames(&cell, length, error);
    for (size_t i = 0; i < cell.user_count; i++) {
        source_close(&cell.users[i].source);
        feedback_close(&cell.users[i].feedback);
    }
    precoder_destroy(cell.precoder);
    free(cell.weights);
    return is_measured;
}
