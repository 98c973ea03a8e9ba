/* Builds the UE's reports and repairs their chain. */
#include "link/sender.h"

#include "link/pieces.h"
#include "link/round_trip.h"

#define NO_REPORT       UINT64_MAX
#define HISTORY_BYTES   (96 << 20)
#define REPEAT_OVERHEAD 3 /* bytes of tag and length, at most */

static bool make_coder(struct sender *sender)
{
    const struct link_ue_config *config = sender->config;
    report_coder_maker *make = config->make_coder ? config->make_coder : report_coder_create;

    if (mode_of(&config->settings)->has_memory)
        sender->saved_count = sender->history_size / SAVED_SHARE;
    for (size_t i = 0; i < sender->history_size; i++)
        sender->history[i] = (struct sent_report){NTCQ__WIRE__REPORT__INIT, i};
    for (size_t i = 0; i < sender->saved_count; i++)
        sender->saved[i].slot = sender->history_size + i;
    sender->coder =
        make(&config->settings, sender->history_size + sender->saved_count, config->coder_context);
    return sender->coder != NULL;
}

bool sender_init(struct sender *sender, const struct link_ue_config *config,
                 struct link_ue_counts *counts)
{
    sender->config = config;
    sender->counts = counts;
    sender->room = SIZE_MAX;
    if (ntcq_check_settings(&config->settings) || !link_can_carry(&config->settings))
        return false;

    const size_t slot_bytes =
        decoder_bytes(&config->settings) +
        most_forecasts(&config->settings) * shape_bytes(shape_of(&config->settings));
    sender->history_size = SENDER_HISTORY;
    while (sender->history_size * slot_bytes > HISTORY_BYTES)
        sender->history_size /= 2;
    if (mode_of(&config->settings)->budget_range)
        sender->wanted_budget = (unsigned)budget_of(&config->settings);
    return make_coder(sender);
}

void sender_free(struct sender *sender)
{
    if (sender->coder)
        sender->coder->destroy(sender->coder);
}

static bool is_new_budget(const struct sender *sender, unsigned budget)
{
    return sender->may_extend && budget && budget != budget_of(&sender->config->settings);
}

/* The longest report that it may make with this budget, in bytes. */
static size_t longest_of(const struct sender *sender, unsigned budget)
{
    return is_new_budget(sender, budget) ? (budget + 7) / 8
                                         : ntcq_max_report_bytes(&sender->config->settings);
}

static bool splits(const struct sender *sender, size_t longest, bool is_extended)
{
    return sender->config->repeat ? longest > LONGEST_REPEATABLE
                                  : cut_of(longest, is_extended).count > 1;
}

size_t sender_window(const struct sender *sender)
{
    const size_t longest = longest_of(sender, sender->wanted_budget);
    const size_t length = splits(sender, longest, false)
                              ? pieces_to_send(cut_of(longest, false), sender->config->repeat)
                              : 1;
    const size_t window = sender->history_size / 2 / length;

    return window > 2 ? window : 2;
}

static struct sent_report *report_at(struct sender *sender, uint64_t number)
{
    return &sender->history[number % sender->history_size];
}

static bool is_kept(const struct sender *sender, uint64_t number)
{
    return number < sender->report_count && sender->report_count - number <= sender->history_size;
}

const struct sent_report *sender_report(const struct sender *sender, uint64_t number)
{
    return is_kept(sender, number) ? &sender->history[number % sender->history_size] : NULL;
}

/* The report of a frame, looking back from report `from`. */
static uint64_t find_frame(struct sender *sender, uint64_t frame, uint64_t from)
{
    for (uint64_t number = from; is_kept(sender, number); number--)
        if (report_at(sender, number)->message.frame == frame)
            return number;
    return NO_REPORT;
}

static const struct sender_state *find_saved(const struct sender *sender, uint64_t frames_through)
{
    for (size_t i = 0; i < sender->saved_count; i++)
        if (sender->saved[i].frames_through == frames_through && frames_through != 0)
            return &sender->saved[i];
    return NULL;
}

static struct sender_state state_after(const struct sent_report *report)
{
    return (struct sender_state){report->message.frame + 1, report->slot};
}

/* What report `number` should build on, if anything. */
static struct sender_state base_for(struct sender *sender, uint64_t number)
{
    const bool has_gap = sender->repair == REPAIR_GAP;
    const struct sender_state *saved = has_gap ? find_saved(sender, sender->latest_through) : NULL;
    const uint64_t base = (has_gap ? sender->acked_count : number) - 1;

    if (saved)
        return *saved;
    if (sender->repair == REPAIR_FRESH || !is_kept(sender, base))
        return (struct sender_state){0, NO_SLOT};
    return state_after(report_at(sender, base));
}

/* A new report `number` takes the place of the oldest. Returns where to save that one's state, or
 * NULL. If the oldest came before the last acknowledged one, `place` wraps around. */
static struct sender_state *place_to_save(struct sender *sender, uint64_t number)
{
    const uint64_t place = number - sender->history_size + 1 - sender->acked_count;

    return number >= sender->history_size && number == sender->report_count &&
                   place < sender->saved_count
               ? &sender->saved[place]
               : NULL;
}

static void count_coding(const struct sender *sender, const struct coding *coding,
                         const struct sent_report *report)
{
    const struct link_ue_config *config = sender->config;
    struct link_ue_counts *counts = sender->counts;

    counts->encodings++;
    counts->feedback_bits += coding->outcome.bit_count;
    counts->gain_sum += counts->gain = coding->outcome.gain;
    counts->fresh_starts += coding->base == NO_SLOT;
    if (!sender->coder->state)
        return;
    counts->forecasts += sender_beams(sender, report).count;
    if (config->on_beam)
        config->on_beam(config->context, report->message.frame, sender_beams(sender, report));
}

static void note_times(struct sent_report *report, const struct link_estimate *estimate)
{
    const struct forecasts *targets = &estimate->targets;
    wire_report *message = &report->message;

    message->has_ahead = !isnan(targets->ahead) && message->frame < AHEAD_FRAME_LIMIT;
    message->ahead = message->has_ahead ? (uint32_t)lround(AHEAD_UNIT * targets->ahead) : 0;
    message->has_span = targets->count > 1;
    message->span = message->has_span ? (uint32_t)lround(AHEAD_UNIT * targets->span) : 0;
    message->has_pace_ns = message->has_span && estimate->pace > 0 && estimate->pace <= UINT32_MAX;
    message->pace_ns = (uint32_t)estimate->pace;
    message->time_ns = estimate->time_ns;
    report->is_timed = estimate->is_timed;
}

/* Sets what depends on the base station and the budget. */
static void make_ready(const struct sender *sender, struct sent_report *report, unsigned budget)
{
    wire_report *message = &report->message;

    message->has_time_ns = report->is_timed && sender->may_extend;
    message->has_quality = sender->gives_quality;
    message->has_budget = is_new_budget(sender, budget);
    message->budget = budget;
    report->is_split = splits(sender, longest_of(sender, budget), report_is_extended(message));
    if (report->is_split)
        pieces_pad(cut_of_report(message), message->bits.data, message->bits.len);
    report->sent_at = NEVER;
    report->is_decoded = false;
}

/* Encodes an estimate as report `number`. NULL stands for that report's earlier estimate and
 * budget, so that a copy which is still on its way stays of use. */
static bool encode(struct sender *sender, uint64_t number, uint64_t frame,
                   const struct link_estimate *estimate)
{
    const struct sender_state base = base_for(sender, number);
    struct sender_state *saved = place_to_save(sender, number);
    struct sent_report *report = report_at(sender, number);
    wire_report *message = &report->message;
    const unsigned budget = estimate ? sender->wanted_budget : message->budget;
    struct coding coding = {base.slot, saved ? saved->slot : report->slot, .budget = budget};

    if (estimate)
        coding.targets = estimate->targets;
    if (coding.budget && !sender->may_extend)
        coding.budget = (unsigned)budget_of(&sender->config->settings);
    if (!sender->coder->encode(sender->coder, &coding, message))
        return false;
    if (saved)
        *saved = state_after(report);
    message->step = coding.base == NO_SLOT ? 0 : frame + 1 - base.frames_through;
    message->has_step = message->step != 1;
    message->frame = frame;
    report->slot = coding.slot;
    if (estimate)
        note_times(report, estimate);
    make_ready(sender, report, budget);
    count_coding(sender, &coding, report);
    return true;
}

static void end_repair(struct sender *sender)
{
    if (sender->repair == REPAIR_NONE)
        return;
    sender->counts->repairs++;
    sender->has_repaired = true;
    sender->repair = REPAIR_NONE;
}

void sender_add(struct sender *sender, const struct link_estimate *estimate, uint32_t time_us)
{
    uint64_t number = sender->report_count;
    uint64_t frame = sender->counts->frames++;

    if (!encode(sender, number, frame, estimate)) {
        sender->counts->skipped++;
        return;
    }
    report_at(sender, number)->message.time_us = time_us;
    sender->counts->ahead = estimate->targets.ahead;
    sender->counts->reports = ++sender->report_count;
    end_repair(sender);
}

void sender_set_quality(struct sender *sender, uint64_t quality)
{
    report_at(sender, sender->report_count - 1)->message.quality = quality;
}

/* Codes the reports from `first` on again, as the repair calls for, and makes them due. */
static void recode_from(struct sender *sender, uint64_t first)
{
    for (uint64_t number = first; number < sender->report_count; number++) {
        encode(sender, number, report_at(sender, number)->message.frame, NULL);
        end_repair(sender);
    }
    sender->next_to_send = first;
}

/* The unacknowledged report that report `number` follows. */
static uint64_t find_unacked_base(struct sender *sender, uint64_t number)
{
    const wire_report *message = &report_at(sender, number)->message;
    uint64_t base = find_frame(sender, message->frame - message->step, number);

    return base < number && base >= sender->acked_count ? base : NO_REPORT;
}

size_t sender_full_size(const struct sender *sender)
{
    const size_t size = sender->report_size;

    return size == 0 || size > LINK_MAX_DATAGRAM
               ? size
               : fewer(size + sender->config->repeat * (size - DATA_OVERHEAD + REPEAT_OVERHEAD),
                       LINK_MAX_DATAGRAM);
}

size_t sender_next_length(struct sender *sender)
{
    const struct sent_report *report = report_at(sender, sender->next_to_send);

    return report->is_split
               ? pieces_to_send(cut_of_report(&report->message), sender->config->repeat)
               : 1;
}

static void take_piece(struct sender *sender, struct buffer *payload)
{
    wire_report message = report_at(sender, sender->next_to_send)->message;
    const struct cut cut = cut_of_report(&message);
    uint8_t piece[PIECE_CAPACITY];

    message.has_size = message.has_piece = true;
    message.size = (uint32_t)message.bits.len;
    message.piece = sender->next_piece++;
    pieces_make(cut, message.bits.data, message.piece, piece);
    message.bits = (ProtobufCBinaryData){cut.length, piece};
    message_pack(&message.base, payload);

    if (sender->next_piece == sender_next_length(sender)) {
        sender->report_size = sender->next_piece * (DATA_OVERHEAD + payload->size);
        sender->next_piece = 0;
        sender->next_to_send++;
    }
}

static void take_with_repeats(struct sender *sender, struct buffer *payload)
{
    uint64_t number = sender->next_to_send++;
    wire_report message = report_at(sender, number)->message;
    size_t size = protobuf_c_message_get_packed_size(&message.base);
    ProtobufCBinaryData repeats[LINK_MAX_REPEAT];
    uint8_t packed[2 * MAX_PAYLOAD];

    sender->report_size = DATA_OVERHEAD + size;
    /* Only the reports that lead up to this one can help to decode it. They are met newest first,
     * so the list fills from its end. */
    message.repeats = repeats + LINK_MAX_REPEAT;
    while (message.n_repeats < sender->config->repeat &&
           (number = find_unacked_base(sender, number)) != NO_REPORT &&
           !report_at(sender, number)->is_split) {
        ProtobufCBinaryData repeat = {.data = packed + size};

        repeat.len = protobuf_c_message_pack(&report_at(sender, number)->message.base, repeat.data);
        size += REPEAT_OVERHEAD + repeat.len;
        if (size > MAX_PAYLOAD || DATA_OVERHEAD + size > sender->room)
            break;
        *--message.repeats = repeat;
        message.n_repeats++;
    }
    message_pack(&message.base, payload);
}

bool sender_take(struct sender *sender, struct buffer *payload, int64_t now)
{
    if (sender->next_to_send >= sender->report_count)
        return false;

    struct sent_report *report = report_at(sender, sender->next_to_send);
    report->sent_at = now;
    (report->is_split ? take_piece : take_with_repeats)(sender, payload);
    return true;
}

/* The reports that a decoded one builds on were decoded too. That is not so of those before a
 * report that stands alone, so after an outage only the last ack's worth is believed. */
static void note_decoded(struct sender *sender, uint64_t number, int64_t patience)
{
    const int64_t sent_at = report_at(sender, number)->sent_at;
    const struct sent_report *oldest = sender_report(sender, sender->acked_count);
    const int64_t span = oldest && sent_at - oldest->sent_at <= patience ? patience : ACK_DELAY;

    for (; number != NO_REPORT && sent_at - report_at(sender, number)->sent_at <= span;
         number = find_unacked_base(sender, number))
        report_at(sender, number)->is_decoded = true;
}

void sender_acknowledge(struct sender *sender, uint64_t latest_frame, int64_t patience)
{
    uint64_t number = find_frame(sender, latest_frame, sender->report_count - 1);

    if (number != NO_REPORT && number >= sender->acked_count) {
        note_decoded(sender, number, patience);
        sender->acked_count = number + 1;
    }
    sender->latest_through = latest_frame + 1;
}

void sender_request(struct sender *sender, enum repair repair)
{
    const bool owes_repeats = repair != REPAIR_NONE &&
                              sender->acked_count < sender->unrepeated_count &&
                              sender_unacked_count(sender) <= sender_window(sender);

    sender->repair = repair;
    if (!sender->config->is_lossless && !owes_repeats)
        return; /* the next estimate mends the chain, and is worth more than those that were lost */

    sender->unrepeated_count = 0;
    sender->room = SIZE_MAX;
    if (repair == REPAIR_FRESH) {
        recode_from(sender, sender->acked_count);
    } else if (repair == REPAIR_GAP) {
        sender->next_to_send = sender->acked_count;
        end_repair(sender);
    }
}

void sender_resend(struct sender *sender)
{
    sender->next_to_send = sender->report_count - 1;
    if (sender->repair != REPAIR_NONE)
        recode_from(sender, sender->next_to_send);
}
