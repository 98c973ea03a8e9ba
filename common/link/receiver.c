/* Decodes one run's reports. A beam is passed on only if its fingerprint is the UE's. */
#include "link/receiver.h"

#include <math.h>

#define FRAME_LIMIT (UINT64_C(1) << 53) /* any JSON reader holds a frame below this exactly */

bool receiver_wake(struct receiver *receiver)
{
    for (size_t i = 0; i < RECEIVER_STATES; i++) {
        if (ntcq_decoder_create(&receiver->run.settings, &receiver->states[i].decoder) != NTCQ_OK) {
            receiver_sleep(receiver);
            return false;
        }
    }
    receiver->has_gap = false;
    receiver->needs_fresh = true;
    return true;
}

void receiver_sleep(struct receiver *receiver)
{
    for (size_t i = 0; i < RECEIVER_STATES; i++) {
        ntcq_decoder_destroy(receiver->states[i].decoder);
        receiver->states[i] = (struct kept_state){0};
    }
    receiver->needs_fresh = true;
}

static const struct kept_state *find_base(const struct receiver *receiver,
                                          const wire_report *report)
{
    for (size_t i = 0; report->step != 0 && i < RECEIVER_STATES; i++)
        if (receiver->states[i].frames_through == report->frame - report->step + 1)
            return &receiver->states[i];
    return NULL;
}

/* Empties the oldest state other than `base`, and sets it up to decode on that one. */
static struct kept_state *prepare_state(struct receiver *receiver, const struct kept_state *base)
{
    struct kept_state *oldest = &receiver->states[base == &receiver->states[0] ? 1 : 0];

    for (struct kept_state *state = oldest; state < receiver->states + RECEIVER_STATES; state++)
        if (state != base && state->frames_through < oldest->frames_through)
            oldest = state;

    oldest->frames_through = 0;
    if (base)
        ntcq_decoder_copy(oldest->decoder, base->decoder);
    else
        ntcq_decoder_reset(oldest->decoder);
    return oldest;
}

static bool is_sane(const wire_report *report)
{
    return report && report->frame < FRAME_LIMIT && report->step <= report->frame &&
           isfinite(report->norm) && report->norm >= 0 && report->gain <= GAIN_UNIT;
}

/* `beam` comes with what is known of the datagram. */
static enum receiver_result decode(struct receiver *receiver, const wire_report *report,
                                   struct link_beam *beam, const struct link_bs_config *config)
{
    const struct kept_state *base = find_base(receiver, report);
    bool is_next = report->step == 0 || report->frame - report->step + 1 == receiver->next_frame;

    if (receiver->is_lossless && !is_next)
        return RECEIVER_GAP;

    struct kept_state *state = prepare_state(receiver, base);
    size_t bit_count = 0;
    enum ntcq_status status =
        ntcq_decode(state->decoder, report->bits.data, 8 * report->bits.len, &bit_count);
    if (status == NTCQ_NO_STATE && report->step != 0)
        return RECEIVER_GAP;
    if (status != NTCQ_OK || (bit_count + 7) / 8 != report->bits.len ||
        ntcq_decoder_fingerprint(state->decoder) != report->fingerprint)
        return RECEIVER_MISMATCH;

    state->frames_through = receiver->next_frame = receiver->run.frame_count = report->frame + 1;
    receiver->has_gap = receiver->needs_fresh = false;
    receiver->run.counts.beams++;
    receiver->run.counts.recovered += beam->is_repeat;
    receiver->run.counts.feedback_bits += bit_count;

    beam->frame = report->frame;
    beam->weights = ntcq_decoder_beam(state->decoder);
    beam->norm = report->norm;
    beam->gain = (double)report->gain / GAIN_UNIT;
    beam->time_us = report->time_us;
    beam->bit_count = bit_count;
    config->on_beam(config->context, beam);
    return RECEIVER_OK;
}

static enum receiver_result take_report(struct receiver *receiver, const wire_report *report,
                                        struct link_beam *beam, const struct link_bs_config *config)
{
    if (!is_sane(report))
        return RECEIVER_MISMATCH;
    if (report->frame < receiver->next_frame)
        return RECEIVER_OK; /* decoded before, or passed over for good */
    return decode(receiver, report, beam, config);
}

/* Returns the worst that befell a repeat, but for gaps: a later report may stand alone. */
static enum receiver_result take_repeats(struct receiver *receiver, const wire_report *report,
                                         struct link_beam *beam,
                                         const struct link_bs_config *config)
{
    struct arena arena;

    if (report->frame - report->step + 1 <= receiver->next_frame)
        return RECEIVER_OK; /* nothing is missing before this report */
    for (size_t i = 0; i < report->n_repeats && i < LINK_MAX_REPEAT; i++) {
        const wire_report *repeat =
            message_unpack(&ntcq__wire__report__descriptor, report->repeats[i].data,
                           report->repeats[i].len, &arena);

        if (take_report(receiver, repeat, beam, config) == RECEIVER_MISMATCH)
            return RECEIVER_MISMATCH;
    }
    return RECEIVER_OK;
}

enum receiver_result receiver_take(struct receiver *receiver, const struct buffer *payload,
                                   const struct link_bs_config *config)
{
    struct arena arena;
    const wire_report *report =
        message_unpack(&ntcq__wire__report__descriptor, payload->bytes, payload->size, &arena);
    struct link_beam beam = {
        .run = &receiver->run,
        .datagram_size = DATA_OVERHEAD + payload->size,
        .is_repeat = true,
    };

    enum receiver_result result =
        is_sane(report) ? take_repeats(receiver, report, &beam, config) : RECEIVER_MISMATCH;
    beam.is_repeat = false;
    if (result == RECEIVER_OK)
        result = take_report(receiver, report, &beam, config);

    if (result == RECEIVER_GAP && !receiver->has_gap)
        receiver->run.counts.gaps++;
    if (result == RECEIVER_MISMATCH) {
        receiver->run.counts.mismatches++;
        receiver->needs_fresh = true;
    }
    receiver->has_gap |= result != RECEIVER_OK;
    return result;
}
