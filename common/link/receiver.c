/* Decodes one run's reports. A beam is passed on only if its fingerprint is the UE's. */
#include "link/receiver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sizes.h"

size_t receiver_state_count(const struct ntcq_settings *settings)
{
    const size_t fitting = RECEIVER_BYTES / decoder_bytes(settings);

    return fitting < 2 ? 2 : fewer(fitting, RECEIVER_STATES);
}

bool receiver_wake(struct receiver *receiver)
{
    const struct ntcq_settings *settings = &receiver->run.settings;
    bool is_awake = true;

    receiver->state_count = (unsigned)receiver_state_count(settings);
    for (size_t i = 0; is_awake && i < receiver->state_count; i++)
        is_awake = ntcq_decoder_create(settings, &receiver->states[i].decoder) == NTCQ_OK;
    if (is_awake && ntcq_max_report_bytes(settings) > LONGEST_REPEATABLE) {
        receiver->assembly =
            assembly_create(ntcq_max_report_bytes(settings), receiver->run.is_lossless);
        is_awake = receiver->assembly != NULL;
    }
    if (!is_awake)
        receiver_sleep(receiver);
    receiver->has_gap = false;
    receiver->needs_fresh = true;
    return is_awake;
}

void receiver_sleep(struct receiver *receiver)
{
    for (size_t i = 0; i < RECEIVER_STATES; i++) {
        ntcq_decoder_destroy(receiver->states[i].decoder);
        receiver->states[i] = (struct kept_state){0};
    }
    free(receiver->assembly);
    receiver->assembly = NULL;
    receiver->run.beam = NULL;
    receiver->needs_fresh = true;
}

static bool make_room(const struct receiver *receiver, uint64_t frame,
                      const struct link_bs_config *config)
{
    return !config->make_room || config->make_room(config->context, &receiver->run, frame, false);
}

static const struct kept_state *find_base(const struct receiver *receiver,
                                          const wire_report *report)
{
    for (size_t i = 0; report->step != 0 && i < RECEIVER_STATES; i++)
        if (receiver->states[i].frames_through == report->frame - report->step + 1)
            return &receiver->states[i];
    return NULL;
}

static uint64_t worth_of(const struct receiver *receiver, const struct kept_state *state)
{
    const bool is_held = receiver->state_count < RECEIVER_STATES && state->frames_through != 0 &&
                         state->frames_through == receiver->held_through;

    return is_held ? UINT64_MAX : state->frames_through;
}

/* The oldest state, but for one that is held back. It may be the very one that a report follows. */
static struct kept_state *find_spare(struct receiver *receiver)
{
    struct kept_state *spare = &receiver->states[0];

    for (size_t i = 1; i < receiver->state_count; i++)
        if (worth_of(receiver, &receiver->states[i]) < worth_of(receiver, spare))
            spare = &receiver->states[i];
    return spare;
}

static bool is_padded_with_zeros(ProtobufCBinaryData bits, size_t bit_count)
{
    return bits.len == (bit_count + 7) / 8 &&
           (uint8_t)(bits.data[bits.len - 1] << ((bit_count - 1) % 8 + 1)) == 0;
}

static bool is_sane(const wire_report *report)
{
    return report && report->frame < FRAME_LIMIT && report->step <= report->frame &&
           isfinite(report->norm) && report->norm >= 0 && report->gain <= GAIN_UNIT;
}

/* Leaves the spare state holding nothing, until the caller takes the beam. */
static enum receiver_result try_report(const wire_report *report, const struct kept_state *base,
                                       struct kept_state *spare, size_t *bit_count)
{
    if (base)
        ntcq_decoder_copy(spare->decoder, base->decoder);
    else
        ntcq_decoder_reset(spare->decoder);
    spare->frames_through = 0;

    const enum ntcq_status status =
        ntcq_decode(spare->decoder, report->bits.data, 8 * report->bits.len, bit_count);
    if (status == NTCQ_NO_STATE && report->step != 0)
        return RECEIVER_GAP;
    return status == NTCQ_OK && is_padded_with_zeros(report->bits, *bit_count) &&
                   ntcq_decoder_fingerprint(spare->decoder) == report->fingerprint
               ? RECEIVER_OK
               : RECEIVER_MISMATCH;
}

static void pass_on(struct receiver *receiver, const wire_report *report, struct link_beam *beam,
                    const struct link_bs_config *config)
{
    struct link_run *run = &receiver->run;

    receiver->next_frame = run->frame_count = report->frame + 1;
    receiver->has_gap = receiver->needs_fresh = false;
    beam->frame = report->frame;
    beam->norm = report->norm;
    beam->gain = (double)report->gain / GAIN_UNIT;
    beam->ahead = report->has_ahead ? (double)report->ahead / AHEAD_UNIT : NAN;
    beam->time_us = report->time_us;

    run->beam = beam->weights;
    run->gain = beam->gain;
    run->ahead = beam->ahead;
    run->counts.beams++;
    run->counts.fresh_starts += report->step == 0;
    run->counts.recovered += beam->is_repeat;
    run->counts.feedback_bits += beam->bit_count;
    run->counts.gain_sum += beam->gain;
    config->on_beam(config->context, beam);
}

/* `beam` comes with what is known of the datagram. */
static enum receiver_result decode(struct receiver *receiver, const wire_report *report,
                                   struct link_beam *beam, const struct link_bs_config *config)
{
    const struct kept_state *base = find_base(receiver, report);
    bool is_next = report->step == 0 || report->frame - report->step + 1 == receiver->next_frame;
    size_t bit_count = 0;

    if (report->frame >= receiver->run.heard_through)
        receiver->run.heard_through = report->frame + 1;

    /* Do not call for a whole window again while there is no room for its first report. */
    if (receiver->run.is_lossless && !is_next)
        return make_room(receiver, receiver->next_frame, config) ? RECEIVER_GAP : RECEIVER_NO_ROOM;
    if (!base && report->step != 0) {
        receiver->held_through = receiver->next_frame;
        if (!mode_of(&receiver->run.settings)->is_self_marking)
            return RECEIVER_GAP; /* its bits would decode, but to the wrong beam */
    }

    /* A state that is still needed is given up only once the report is sure of room. */
    struct kept_state *spare = find_spare(receiver);
    const bool is_newest =
        receiver->next_frame > 0 && spare->frames_through == receiver->next_frame;
    const bool is_needed = is_newest || (base && spare->frames_through == base->frames_through);
    if (is_needed && !make_room(receiver, report->frame, config))
        return RECEIVER_NO_ROOM;
    if (is_newest)
        receiver->run.beam = NULL;
    const enum receiver_result result = try_report(report, base, spare, &bit_count);
    if (result != RECEIVER_OK)
        return result;
    if (!is_needed && !make_room(receiver, report->frame, config))
        return RECEIVER_NO_ROOM;

    spare->frames_through = report->frame + 1;
    beam->weights = ntcq_decoder_beam(spare->decoder);
    memcpy(receiver->run.strengths, ntcq_decoder_strengths(spare->decoder),
           shape_of(&receiver->run.settings).layer_count * sizeof *receiver->run.strengths);
    beam->bit_count = bit_count;
    pass_on(receiver, report, beam, config);
    return RECEIVER_OK;
}

static enum receiver_result take_report(struct receiver *receiver, const wire_report *report,
                                        struct link_beam *beam, const struct link_bs_config *config)
{
    if (!is_sane(report) || report->has_piece || report->has_size)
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
    for (size_t i = 0; i < report->n_repeats; i++) {
        const wire_report *repeat =
            message_unpack(&ntcq__wire__report__descriptor, report->repeats[i].data,
                           report->repeats[i].len, &arena);
        enum receiver_result result = take_report(receiver, repeat, beam, config);

        if (result != RECEIVER_OK && result != RECEIVER_GAP)
            return result;
    }
    return RECEIVER_OK;
}

static enum receiver_result take_whole(struct receiver *receiver, const wire_report *report,
                                       struct link_beam *beam, const struct link_bs_config *config)
{
    beam->is_repeat = true;
    enum receiver_result result = take_repeats(receiver, report, beam, config);

    beam->is_repeat = false;
    return result == RECEIVER_OK ? take_report(receiver, report, beam, config) : result;
}

static enum receiver_result take_piece(struct receiver *receiver, const wire_report *piece,
                                       struct link_beam *beam, const struct link_bs_config *config)
{
    wire_report whole;

    if (!receiver->assembly || !assembly_can_take(receiver->assembly, piece))
        return RECEIVER_MISMATCH;
    if (!assembly_add(receiver->assembly, piece, receiver->next_frame, &whole))
        return RECEIVER_OK;

    beam->datagram_size *= pieces_needed(piece->size);
    enum receiver_result result = decode(receiver, &whole, beam, config);
    return result == RECEIVER_OK ? RECEIVER_JOINED : result;
}

enum receiver_result receiver_take(struct receiver *receiver, const struct buffer *payload,
                                   const struct link_bs_config *config)
{
    struct arena arena;
    const wire_report *report =
        message_unpack(&ntcq__wire__report__descriptor, payload->bytes, payload->size, &arena);
    struct link_beam beam = {.run = &receiver->run, .datagram_size = DATA_OVERHEAD + payload->size};
    enum receiver_result result = RECEIVER_MISMATCH;

    if (is_sane(report))
        result = (report->has_piece ? take_piece : take_whole)(receiver, report, &beam, config);

    if (result == RECEIVER_GAP && !receiver->has_gap)
        receiver->run.counts.gaps++;
    if (result == RECEIVER_MISMATCH) {
        receiver->run.counts.mismatches++;
        receiver->needs_fresh = true;
    }
    receiver->has_gap |= result == RECEIVER_GAP || result == RECEIVER_MISMATCH;
    return result;
}
