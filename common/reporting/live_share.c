/* Which beam was in force is known only a round trip later, so the estimates wait in a ring. */
#include "reporting/live_share.h"

#include <stdlib.h>
#include <string.h>

#include "measures/power.h"
#include "sim/channel.h"

#define MOST_WAITING 128                 /* frames */
#define RING_BYTES   (16 << 20)          /* or as many as fit in this, but at least one */
#define MEMORY       (500 * MILLISECOND) /* in which a frame's weight in the recent share falls by e */

struct waiting_frame {
    struct frame frame;
    int64_t taken_at;
};

struct live_share {
    const struct frame *newest;
    struct link_ue *link;
    struct timeline timeline;

    struct link_share share;
    double recent_weight;
    int64_t last_scored_at;

    size_t capacity, oldest, count;
    struct waiting_frame ring[MOST_WAITING];
    float complex *spares[MOST_WAITING]; /* a stack, so that a short wait touches little memory */
    float complex entries[];             /* of the ring's frames */
};

static size_t layers_at(const struct frame *frame)
{
    return frame->reducer ? frame_entry_count(frame) : 0;
}

struct live_share *live_share_create(const struct frame *frame, struct link_ue *link,
                                     unsigned most_forecasts)
{
    const size_t slot_entries = layers_at(frame) + shape_weights(frame->shape);
    const size_t slot_bytes = slot_entries * sizeof(float complex);
    const size_t capacity =
        slot_bytes > RING_BYTES ? 1 : fewer(RING_BYTES / slot_bytes, MOST_WAITING);
    struct live_share *self = malloc(sizeof *self + capacity * slot_bytes);

    if (!self)
        return NULL;
    *self = (struct live_share){frame, link, .capacity = capacity};
    for (size_t i = 0; i < capacity; i++)
        self->spares[i] = self->entries + i * slot_entries;
    if (timeline_open(&self->timeline, frame->shape, most_forecasts))
        return self;
    live_share_destroy(self);
    return NULL;
}

void live_share_destroy(struct live_share *self)
{
    if (self)
        timeline_close(&self->timeline);
    free(self);
}

void live_share_keep(struct live_share *self, int64_t taken_at)
{
    const struct frame *frame = self->newest;

    if (self->count == self->capacity ||
        !isnormal(channel_energy(frame->layers, shape_weights(frame->shape))))
        return;

    struct waiting_frame *slot = &self->ring[(self->oldest + self->count) % self->capacity];
    *slot = (struct waiting_frame){*frame, taken_at};
    slot->frame.vectors = self->spares[self->count++];
    slot->frame.layers = slot->frame.vectors + layers_at(frame);
    memcpy(slot->frame.vectors, frame->vectors, frame_entry_count(frame) * sizeof *frame->vectors);
    if (frame->reducer)
        memcpy(slot->frame.layers, frame->layers, shape_bytes(frame->shape));
}

/* The mean over the subbands that are not zero, of which there is at least one. */
static double share_of(const struct frame *frame, const float complex *beam)
{
    double sum = 0;
    size_t count = 0;

    for (size_t subband = 0; subband < frame->shape.subband_count; subband++) {
        const struct subband_power power = power_in_subband(frame, subband, beam);

        sum += power.best > 0 ? power.delivered / power.best : 0;
        count += power.best > 0;
    }
    return fmin(sum / (double)count, 1); /* which rounding could pass */
}

static void score(struct live_share *self, const struct waiting_frame *waiting,
                  const float complex *beam)
{
    const double share = share_of(&waiting->frame, beam);
    const double fading =
        exp((double)earlier(self->last_scored_at - waiting->taken_at, 0) / MEMORY);

    self->last_scored_at = waiting->taken_at;
    self->recent_weight = 1 + fading * self->recent_weight;
    self->share.recent += (share - self->share.recent) / self->recent_weight;
    self->share.sum += share;
    self->share.frame_count++;
    link_ue_note_share(self->link, self->share);
}

void live_share_settle(struct live_share *self, int64_t radio_delay, int64_t now)
{
    const struct link_span known = link_ue_add_arrivals(self->link, &self->timeline, now);

    for (; self->count > 0; self->count--) {
        const struct waiting_frame *waiting = &self->ring[self->oldest];
        const int64_t moment = waiting->taken_at - radio_delay;

        if (moment >= known.end)
            return;

        const struct timeline_entry *in_force = timeline_at(&self->timeline, moment);
        if (moment >= known.first && in_force->frames_through > 0)
            score(self, waiting, timeline_beams(&self->timeline, (double)waiting->frame.number));
        self->spares[self->count - 1] = waiting->frame.vectors;
        self->oldest = (self->oldest + 1) % self->capacity;
    }
}
