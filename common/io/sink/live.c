/* Puts out beams as they happen, and only ever the newest. No consumer is waited for. */
#include "io/sink/live.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"
#include "beam.pb-c.h"
#include "runtime/log.h"

static size_t subband_weights(struct frame_shape shape)
{
    return shape.layer_count * shape.antenna_count;
}

/* No part of a unit-norm beam is over 1, but for rounding. */
static void send_integers(struct live_sink *self, const float *parts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int16_t whole = (int16_t)lrint(INT16_MAX * fmax(-1, fmin(parts[i], 1)));

        memcpy(self->packed + i * sizeof whole, &whole, sizeof whole);
    }
    self->send(self, self->packed, count * sizeof(int16_t));
}

static void send_message(struct live_sink *self, const struct sink_beam *beam, size_t first_subband,
                         size_t weight_count)
{
    const float complex *weights = beam->weights + first_subband * subband_weights(beam->run.shape);
    Ntcq__Wire__Beam message = NTCQ__WIRE__BEAM__INIT;

    if (self->url.words & URL_CI16) {
        send_integers(self, (const float *)weights, 2 * weight_count);
        return;
    }
    if (self->url.words & URL_RAW) {
        self->send(self, weights, weight_count * sizeof *weights);
        return;
    }

    for (size_t i = 0; i < weight_count; i++) {
        self->re[i] = crealf(weights[i]);
        self->im[i] = cimagf(weights[i]);
    }
    message.ue = beam->run.ue;
    message.frame = beam->frame;
    message.norm = beam->norm;
    message.n_re = message.n_im = weight_count;
    message.re = self->re;
    message.im = self->im;
    message.antennas = (uint32_t)beam->run.shape.antenna_count;
    message.subbands = (uint32_t)beam->run.shape.subband_count;
    message.has_first_subband = first_subband > 0;
    message.first_subband = (uint32_t)first_subband;
    message.sequence = self->beam_count;
    message.has_precoded = message.precoded = beam->round > 0;
    message.has_round = beam->round > 0;
    message.has_users = beam->round > 0 || beam->slot;
    message.round = beam->round;
    message.users = (uint32_t)beam->user_count;
    message.has_ahead_frames = beam->is_predicted;
    message.ahead_frames = (float)beam->ahead;
    message.has_time_ns = true;
    message.time_ns = beam->time_ns;
    message.has_slot_ns = beam->slot != NULL;
    message.slot_ns = beam->slot ? beam->slot->time_ns : 0;
    if (beam->service) {
        message.has_rank = true;
        message.n_sinr_db = message.rank = beam->service->rank;
        message.sinr_db = (float *)beam->service->sinr_db;
    }
    if (beam->run.shape.layer_count > 1) {
        message.has_layers = true;
        message.n_strengths = message.layers = (uint32_t)beam->run.shape.layer_count;
        message.strengths = (float *)beam->strengths;
    }
    self->send(self, self->packed, ntcq__wire__beam__pack(&message, self->packed));
}

void live_sink_write(struct sink *sink, const struct sink_beam *beam, struct error *error)
{
    struct live_sink *self = (struct live_sink *)sink;
    const size_t step = self->most_weights / subband_weights(beam->run.shape);

    (void)error;
    if (beam->is_outdated || (self->url.words & URL_UE && beam->run.ue != self->url.ue))
        return;

    for (size_t first = 0; first < beam->run.shape.subband_count; first += step) {
        const size_t left = beam->run.shape.subband_count - first;

        send_message(self, beam, first, fewer(left, step) * subband_weights(beam->run.shape));
    }
    self->beam_count++;
}

void live_sink_end_slot(struct sink *sink, const struct sink_slot *slot, struct error *error)
{
    struct live_sink *self = (struct live_sink *)sink;
    Ntcq__Wire__Beam message = NTCQ__WIRE__BEAM__INIT;

    (void)error;
    if (self->beam_count == self->slot_start && !(self->url.words & URL_RAW)) {
        message.sequence = self->beam_count;
        message.has_users = message.has_slot_ns = true;
        message.users = (uint32_t)slot->user_count;
        message.slot_ns = slot->time_ns;
        self->send(self, self->packed, ntcq__wire__beam__pack(&message, self->packed));
        self->beam_count++;
    }
    self->slot_start = self->beam_count;
}

void live_sink_miss(struct live_sink *sink, struct beam_span beams, const char *cause)
{
    if (beams.end <= sink->missed_end)
        return;
    if (sink->missed_count == 0)
        log_warning("%s: a beam was missed, as %s; those known to be missed are counted",
                    sink->name, cause);
    sink->missed_count +=
        beams.end - (beams.first > sink->missed_end ? beams.first : sink->missed_end);
    sink->missed_end = beams.end;
}

bool live_sink_parse(const char *name, enum address_use use, struct url *url, struct error *error)
{
    if (!url_parse(name, URL_RAW | URL_UE | URL_CI16, use, url, error))
        return false;
    if (url->words & URL_CI16 && !(url->words & URL_RAW))
        return reject(error, "%s: ci16 is a form of raw weights, as in ?raw,ci16,ue=1", name);
    return !(url->words & URL_RAW) || url->words & URL_UE ||
           reject(error,
                  "%s: raw weights do not say whose they are, so pick a user, as in ?raw,ue=1",
                  name);
}

void *live_sink_create(size_t size, const char *name, enum address_use use, struct error *error)
{
    struct url url;

    if (!live_sink_parse(name, use, &url, error))
        return NULL;

    struct live_sink *self = calloc(1, size);
    if (!self) {
        fail(error, "out of memory");
        return NULL;
    }
    self->name = name;
    self->url = url;
    return self;
}

void live_sink_destroy(struct live_sink *sink)
{
    if (sink->missed_count > 0)
        log_warning("%s: %s%" PRIu64 " of %" PRIu64 " beams were missed", sink->name,
                    sink->missed_count < sink->beam_count ? "at least " : "", sink->missed_count,
                    sink->beam_count);
    free(sink);
}
