/* Runs each precoder's rounds, one at each frame, and sets their weights against the channels. */
#include "eval/sum_rate.h"

#include <math.h>
#include <stdlib.h>

#include "precoding/precoder.h"
#include "precoding/rounds.h"
#include "sim/channel.h"

/* Regularized zero-forcing has other weights at each SNR. */
#define SERVICE_COUNT (SUM_RATE_KINDS - 1 + RATE_POINTS)

#define NO_MAX_AGE (NEVER / 2)

/* One precoder, at the SNRs that it serves. */
struct service {
    struct rounds rounds;
    enum sum_rate_kind kind;
    size_t first_point, end_point;
    const float complex *weights[PRECODER_MAX_BEAMS]; /* NULL for a user that is not served */
};

struct downlink {
    const struct plan *plan;
    uint64_t frames_through[PRECODER_MAX_BEAMS]; /* of the last beam that was precoded */
    double scales[PRECODER_MAX_BEAMS];           /* that bring each frame's mean power to 1 */
    struct service services[SERVICE_COUNT];
};

static void put_out(void *context, const struct sink_beam *beam)
{
    ((struct service *)context)->weights[beam->run.ue] = beam->weights;
}

static void on_silent(void *context, uint32_t ue)
{
    ((struct service *)context)->weights[ue] = NULL;
}

static void open_service(struct service *service, const struct plan *plan, enum sum_rate_kind kind,
                         size_t first_point, size_t end_point)
{
    static const enum precoder_kind precoders[SUM_RATE_KINDS] = {PRECODER_MATCHED, PRECODER_ZF,
                                                                 PRECODER_RZF, PRECODER_ZF};
    const struct rounds_config config = {precoders[kind], plan->interval,
                                         plan->has_link ? plan->max_age : NO_MAX_AGE,
                                         rate_snr_db(first_point)};

    *service = (struct service){
        {config, put_out, on_silent, .context = service}, kind, first_point, end_point};
}

struct downlink *downlink_create(const struct plan *plan)
{
    struct downlink *downlink = calloc(1, sizeof *downlink);

    if (!downlink)
        return NULL;
    downlink->plan = plan;

    struct service *service = downlink->services;
    for (enum sum_rate_kind kind = 0; kind < SUM_RATE_KINDS; kind++) {
        const size_t span = kind == SUM_RATE_RZF ? 1 : RATE_POINTS;

        for (size_t point = 0; point < RATE_POINTS; point += span)
            open_service(service++, plan, kind, point, point + span);
    }
    return downlink;
}

void downlink_destroy(struct downlink *downlink)
{
    for (size_t i = 0; downlink && i < SERVICE_COUNT; i++)
        rounds_free(&downlink->services[i].rounds);
    free(downlink);
}

/* Over a link a user is served from its first beam on, and only a new one makes it fresh. Otherwise
 * every user is always served. The unquantized precoder has each estimate at once. */
static bool take_beams(const struct downlink *downlink, struct service *service, int64_t now,
                       const struct trace *traces, const struct delivery *deliveries)
{
    const struct frame_shape shape = shape_of(&downlink->plan->settings);

    for (uint32_t user = 0; user < downlink->plan->user_count; user++) {
        const uint64_t frames_through = deliveries[user].frames_through;
        struct sink_beam beam = {{user, .shape = shape}, .weights = deliveries[user].in_force};
        bool is_due = downlink->plan->has_link ? frames_through > downlink->frames_through[user]
                                               : beam.weights != NULL;

        if (service->kind == SUM_RATE_UNQUANTIZED) {
            beam.weights = traces[user].input.frame.layers;
            is_due = isnormal(channel_energy(beam.weights, shape_weights(shape)));
        }
        if (is_due && !rounds_take(&service->rounds, &beam, now))
            return false;
    }
    rounds_tick(&service->rounds, now);
    return true;
}

/* A user with one layer and several receive antennas is taken to combine them along its subband's
 * vector. */
static const float complex *channel_at(const struct frame *frame, size_t subcarrier)
{
    const size_t count = frame->shape.antenna_count;

    return frame->rx_count == 1 ? frame->vectors + subcarrier * count
                                : frame->layers + subcarrier / frame->group * count;
}

/* 0 if the frame is unusable. */
static double scale_of(const struct frame *frame)
{
    const size_t count = frame->rx_count == 1 ? frame->subcarrier_count * frame->shape.antenna_count
                                              : shape_weights(frame->shape);
    const double energy = channel_energy(channel_at(frame, 0), count);

    return isnormal(energy) ? (double)count / energy : 0;
}

/* Those who are served share the power equally, and the others' signals count as noise. */
static void add_user(const struct downlink *downlink, const struct service *service, size_t user,
                     const struct frame *frame, double *rates)
{
    const size_t count = frame->shape.antenna_count;
    double noises[RATE_POINTS] = {0};
    size_t served_count = 0;

    for (size_t other = 0; other < downlink->plan->user_count; other++)
        served_count += service->weights[other] != NULL;
    for (size_t point = service->first_point; point < service->end_point; point++)
        noises[point] = (double)served_count / pow(10, rate_snr_db(point) / 10);

    for (size_t subcarrier = 0; subcarrier < frame->subcarrier_count; subcarrier++) {
        const float complex *channel = channel_at(frame, subcarrier);
        const size_t first = subcarrier / frame->group * count;
        const double energy = channel_energy(channel, count) * downlink->scales[user];
        const double signal = energy * channel_gain(channel, service->weights[user] + first, count);
        double interference = 0;

        for (size_t other = 0; other < downlink->plan->user_count; other++)
            if (other != user && service->weights[other])
                interference +=
                    energy * channel_gain(channel, service->weights[other] + first, count);
        for (size_t point = service->first_point; point < service->end_point; point++)
            rates[point] += log2(1 + signal / (interference + noises[point]));
    }
}

/* Appends a user's layers in this subband, but for the empty ones. Returns the new count. */
static size_t list_layers(const float complex **list, size_t count, const float complex *weights,
                          struct frame_shape shape, size_t subband)
{
    for (size_t i = 0; weights && i < shape.layer_count; i++) {
        const float complex *layer =
            weights + (subband * shape.layer_count + i) * shape.antenna_count;

        if (channel_energy(layer, shape.antenna_count) > 0)
            list[count++] = layer;
    }
    return count;
}

/* All the layers that are sent share the power equally, and the user has an MMSE receiver. */
static void add_layered_user(const struct downlink *downlink, const struct service *service,
                             size_t user, const struct frame *frame, double *rates)
{
    const struct frame_shape shape = frame->shape;
    const float complex *layers[PRECODER_MAX_BEAMS];
    struct reception reception = reception_of(frame);

    for (size_t subband = 0; subband < shape.subband_count; subband++) {
        const size_t own_count = list_layers(layers, 0, service->weights[user], shape, subband);
        const size_t first = subband * frame->group;
        struct transmission sent = {layers, own_count, own_count};

        for (size_t other = 0; other < downlink->plan->user_count; other++)
            if (other != user)
                sent.count =
                    list_layers(layers, sent.count, service->weights[other], shape, subband);
        for (size_t i = first; i < first + frame_subcarriers_in(frame, subband); i++) {
            reception.vectors = frame->vectors + i * frame->rx_count * shape.antenna_count;
            mmse_add_shared(&reception, sent, service->first_point, service->end_point, rates);
        }
    }
}

bool downlink_take_frame(struct downlink *downlink, uint64_t frame, const struct trace *traces,
                         const struct delivery *deliveries, struct sum_rates *rates)
{
    const size_t user_count = downlink->plan->user_count;
    const bool has_layers = shape_of(&downlink->plan->settings).layer_count > 1;
    bool is_measured = true;

    for (size_t i = 0; i < SERVICE_COUNT; i++)
        if (!take_beams(downlink, &downlink->services[i], (int64_t)frame * downlink->plan->interval,
                        traces, deliveries))
            return false;
    for (size_t user = 0; user < user_count; user++) {
        downlink->frames_through[user] = deliveries[user].frames_through;
        downlink->scales[user] = scale_of(true_frame(&traces[user]));
        is_measured &= downlink->scales[user] > 0 && deliveries[user].in_force;
    }
    if (!is_measured)
        return true;

    for (const struct service *service = downlink->services;
         service < downlink->services + SERVICE_COUNT; service++)
        for (size_t user = 0; user < user_count; user++)
            if (service->weights[user])
                (has_layers ? add_layered_user : add_user)(
                    downlink, service, user, true_frame(&traces[user]), rates->sums[service->kind]);
    rates->count += traces[0].input.frame.subcarrier_count;
    return true;
}
