/* Runs each precoder's rounds, one at each frame, and sets their weights against the channels. */
#include "eval/sum_rate.h"

#include <math.h>
#include <stdlib.h>

#include "algebra/precoder.h"
#include "precoding/rounds.h"
#include "sim/channel.h"

/* Regularized zero-forcing has other weights at each SNR. */
#define PRECODING_COUNT (SUM_RATE_KINDS - 1 + SUM_RATE_POINTS)

#define NO_MAX_AGE (NEVER / 2)

struct precoding {
    struct rounds rounds;
    enum sum_rate_kind kind;
    size_t first_point, end_point;                    /* that it serves */
    const float complex *weights[PRECODER_MAX_USERS]; /* NULL for a user that is not served */
};

struct cell {
    const struct plan *plan;
    uint64_t frames_through[PRECODER_MAX_USERS]; /* of the last beam that was precoded */
    double scales[PRECODER_MAX_USERS];           /* that bring each frame's mean power to 1 */
    struct precoding precodings[PRECODING_COUNT];
};

static void put_out(void *context, const struct sink_beam *beam, int64_t heard_at)
{
    (void)heard_at;
    ((struct precoding *)context)->weights[beam->run.ue] = beam->weights;
}

static void on_silent(void *context, uint32_t ue)
{
    ((struct precoding *)context)->weights[ue] = NULL;
}

static void open_precoding(struct precoding *precoding, const struct plan *plan,
                           enum sum_rate_kind kind, size_t first_point, size_t end_point)
{
    static const enum precoder_kind precoders[SUM_RATE_KINDS] = {PRECODER_MATCHED, PRECODER_ZF,
                                                                 PRECODER_RZF, PRECODER_ZF};
    const struct rounds_config config = {precoders[kind], plan->interval,
                                         plan->has_link ? plan->max_age : NO_MAX_AGE,
                                         sum_rate_snr_db(first_point)};

    *precoding = (struct precoding){
        {config, put_out, on_silent, .context = precoding}, kind, first_point, end_point};
}

struct cell *cell_create(const struct plan *plan)
{
    struct cell *cell = calloc(1, sizeof *cell);

    if (!cell)
        return NULL;
    cell->plan = plan;

    struct precoding *precoding = cell->precodings;
    for (enum sum_rate_kind kind = 0; kind < SUM_RATE_KINDS; kind++) {
        const size_t span = kind == SUM_RATE_RZF ? 1 : SUM_RATE_POINTS;

        for (size_t point = 0; point < SUM_RATE_POINTS; point += span)
            open_precoding(precoding++, plan, kind, point, point + span);
    }
    return cell;
}

void cell_destroy(struct cell *cell)
{
    for (size_t i = 0; cell && i < PRECODING_COUNT; i++)
        rounds_free(&cell->precodings[i].rounds);
    free(cell);
}

/* The unquantized precoder has each estimate at once. Matched weights are not copied, and so are
 * taken anew at each frame. */
static bool take_beams(const struct cell *cell, struct precoding *precoding, int64_t now,
                       const struct trace *traces, const struct delivery *deliveries)
{
    const struct frame_shape shape = shape_of(&cell->plan->settings);

    for (uint32_t user = 0; user < cell->plan->user_count; user++) {
        const uint64_t frames_through = deliveries[user].frames_through;
        struct sink_beam beam = {{user, .shape = shape}, .weights = deliveries[user].in_force};
        bool is_due =
            frames_through > (precoding->kind == SUM_RATE_MATCHED ? 0 : cell->frames_through[user]);

        if (precoding->kind == SUM_RATE_UNQUANTIZED) {
            beam.weights = traces[user].input.frame;
            is_due = isnormal(channel_energy(beam.weights, shape_weights(shape)));
        }
        if (is_due && !rounds_take(&precoding->rounds, &beam, now))
            return false;
    }
    rounds_tick(&precoding->rounds, now);
    return true;
}

/* A user with several receive antennas is taken to combine them along its subband's vector. */
static const float complex *channel_at(const struct source *source, size_t subcarrier)
{
    const size_t count = source->shape.antenna_count;

    return source->rx_count == 1 ? source->vectors + subcarrier * count
                                 : source->frame + subcarrier / source->group * count;
}

/* 0 if the frame is unusable. */
static double scale_of(const struct source *source)
{
    const size_t count =
        source->shape.antenna_count *
        (source->rx_count == 1 ? source->subcarrier_count : source->shape.subband_count);
    const double energy = channel_energy(channel_at(source, 0), count);

    return isnormal(energy) ? (double)count / energy : 0;
}

/* Those who are served share the power equally, and the others' signals count as noise. */
static void add_user(const struct cell *cell, const struct precoding *precoding, size_t user,
                     const struct source *source, double *rates)
{
    const size_t count = source->shape.antenna_count;
    double noises[SUM_RATE_POINTS] = {0};
    size_t served_count = 0;

    for (size_t other = 0; other < cell->plan->user_count; other++)
        served_count += precoding->weights[other] != NULL;
    for (size_t point = precoding->first_point; point < precoding->end_point; point++)
        noises[point] = (double)served_count / pow(10, sum_rate_snr_db(point) / 10);

    for (size_t subcarrier = 0; subcarrier < source->subcarrier_count; subcarrier++) {
        const float complex *channel = channel_at(source, subcarrier);
        const size_t first = subcarrier / source->group * count;
        const double energy = channel_energy(channel, count) * cell->scales[user];
        const double signal =
            energy * channel_gain(channel, precoding->weights[user] + first, count);
        double interference = 0;

        for (size_t other = 0; other < cell->plan->user_count; other++)
            if (other != user && precoding->weights[other])
                interference +=
                    energy * channel_gain(channel, precoding->weights[other] + first, count);
        for (size_t point = precoding->first_point; point < precoding->end_point; point++)
            rates[point] += log2(1 + signal / (interference + noises[point]));
    }
}

bool cell_take_frame(struct cell *cell, uint64_t frame, const struct trace *traces,
                     const struct delivery *deliveries, struct sum_rates *rates)
{
    const size_t user_count = cell->plan->user_count;
    bool is_measured = true;

    for (size_t i = 0; i < PRECODING_COUNT; i++)
        if (!take_beams(cell, &cell->precodings[i], (int64_t)frame * cell->plan->interval, traces,
                        deliveries))
            return false;
    for (size_t user = 0; user < user_count; user++) {
        cell->frames_through[user] = deliveries[user].frames_through;
        cell->scales[user] = scale_of(true_source(&traces[user]));
        is_measured &= cell->scales[user] > 0 && deliveries[user].in_force;
    }
    if (!is_measured)
        return true;

    for (const struct precoding *precoding = cell->precodings;
         precoding < cell->precodings + PRECODING_COUNT; precoding++)
        for (size_t user = 0; user < user_count; user++)
            if (precoding->weights[user])
                add_user(cell, precoding, user, true_source(&traces[user]),
                         rates->sums[precoding->kind]);
    rates->count += traces[0].input.subcarrier_count;
    return true;
}
