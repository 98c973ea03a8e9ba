/* Which beam was in force is known only a round trip later, so the estimates wait in a ring. */
#include "reporting/audit.h"

#include <stdlib.h>
#include <string.h>

#include "reporting/power.h"
#include "sim/channel.h"

#define MOST_WAITING 128                 /* frames */
#define RING_BYTES   (16 << 20)          /* or as many as fit in this, but at least one */
#define MEMORY       (500 * MILLISECOND) /* in which a frame's weight in the recent share falls by e */

struct audit {
    const struct source *source;
    struct link_ue *link;
    int64_t radio_delay;

    struct link_share share;
    double recent_weight;
    int64_t last_scored_at;

    size_t capacity, oldest, count;
    int64_t taken_at[MOST_WAITING];
    bool has_beam;
    float complex beam[]; /* in force; and after it the ring, with a slot for each frame */
};

static size_t slot_entries(const struct source *source)
{
    return source_entry_count(source) + (source->reducer ? shape_weights(source->shape) : 0);
}

struct audit *audit_create(const struct source *source, struct link_ue *link, int64_t radio_delay)
{
    const size_t slot_bytes = slot_entries(source) * sizeof(float complex);
    const size_t capacity =
        slot_bytes > RING_BYTES ? 1 : fewer(RING_BYTES / slot_bytes, MOST_WAITING);
    struct audit *audit =
        malloc(sizeof *audit + shape_bytes(source->shape) + capacity * slot_bytes);

    if (audit)
        *audit = (struct audit){source, link, radio_delay, .capacity = capacity};
    return audit;
}

void audit_destroy(struct audit *audit)
{
    free(audit);
}

/* The source, as if it had just read the frame in this slot. */
static struct source view_of(struct audit *audit, size_t slot)
{
    struct source view = *audit->source;

    view.vectors = audit->beam + shape_weights(view.shape) + slot * slot_entries(&view);
    view.frame = view.vectors + (view.reducer ? source_entry_count(&view) : 0);
    return view;
}

void audit_keep(struct audit *audit, int64_t taken_at)
{
    const struct source *source = audit->source;

    if (audit->count == audit->capacity ||
        !isnormal(channel_energy(source->frame, shape_weights(source->shape))))
        return;

    const size_t slot = (audit->oldest + audit->count++) % audit->capacity;
    const struct source view = view_of(audit, slot);
    audit->taken_at[slot] = taken_at;
    memcpy(view.vectors, source->vectors, source_entry_count(source) * sizeof *source->vectors);
    if (source->reducer)
        memcpy(view.frame, source->frame, shape_bytes(source->shape));
}

/* The mean over the subbands that are not zero, of which there is at least one. */
static double share_of(const struct source *view, const float complex *beam)
{
    double sum = 0;
    size_t count = 0;

    for (size_t subband = 0; subband < view->shape.subband_count; subband++) {
        const struct subband_power power = power_in_subband(view, subband, beam);

        sum += power.best > 0 ? power.delivered / power.best : 0;
        count += power.best > 0;
    }
    return fmin(sum / (double)count, 1); /* which rounding could pass */
}

static void score_oldest(struct audit *audit)
{
    const struct source view = view_of(audit, audit->oldest);
    const double share = share_of(&view, audit->beam);
    const int64_t taken_at = audit->taken_at[audit->oldest];
    const double fading = exp((double)earlier(audit->last_scored_at - taken_at, 0) / MEMORY);

    audit->last_scored_at = taken_at;
    audit->recent_weight = 1 + fading * audit->recent_weight;
    audit->share.recent += (share - audit->share.recent) / audit->recent_weight;
    audit->share.sum += share;
    audit->share.frame_count++;
    link_ue_note_share(audit->link, audit->share);
}

void audit_settle(struct audit *audit, int64_t now)
{
    for (; audit->count > 0; audit->count--) {
        const struct link_recall recall =
            link_ue_recall(audit->link, audit->taken_at[audit->oldest] - audit->radio_delay, now);

        if (recall.verdict == LINK_RECALL_PENDING)
            return;
        if (recall.verdict == LINK_RECALL_FOUND) {
            memcpy(audit->beam, recall.beam, shape_bytes(audit->source->shape));
            audit->has_beam = true;
        }
        if (audit->has_beam && recall.verdict != LINK_RECALL_FORGOTTEN)
            score_oldest(audit);
        audit->oldest = (audit->oldest + 1) % audit->capacity;
    }
}
