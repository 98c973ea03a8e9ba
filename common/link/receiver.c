/* Decodes one run's reports. A beam is passed on only if its fingerprint is the UE's. */
#include "link/receiver.h"

#include <stdlib.h>
#include <string.h>

#include "base/prefetch.h"
#include "base/sizes.h"
#include "link/round_trip.h"

/* In datagrams, what an inbox holds: a report with all its repeats, or a lossless UE's window. */
#define INBOX_DATAGRAMS          (LINK_MAX_REPEAT + 4)
#define LOSSLESS_INBOX_DATAGRAMS 65
#define MIN_INBOX_REPORTS        4

/* In bytes: an inbox with one report, and all of a small state. */
#define PREFETCHED_INBOX 384
#define PREFETCHED_STATE 1024

/* A lossless run takes a missing report for late, and not for lost, until it is this overdue. */
#define REORDER_TIME ACK_DELAY

size_t receiver_state_count(const struct ntcq_settings *settings)
{
    const size_t fitting = RECEIVER_BYTES / decoder_bytes(settings);

    return fitting < 2 ? 2 : fewer(fitting, RECEIVER_STATES);
}

static void free_workspace(struct workspace *workspace)
{
    for (size_t i = 0; i < workspace->state_count; i++)
        ntcq_decoder_destroy(workspace->states[i].decoder);
    free(workspace->inbox);
    free(workspace->assembly);
    free(workspace);
}

/* Reports that wait move to the new inbox, as far as it has room. Pieces are given up. */
bool workspace_fit(struct workspace *workspace, size_t longest, bool is_lossless)
{
    const size_t capacity =
        (is_lossless ? LOSSLESS_INBOX_DATAGRAMS : INBOX_DATAGRAMS) / cut_of(longest, false).count;
    struct inbox *inbox =
        inbox_create(capacity > MIN_INBOX_REPORTS ? capacity : MIN_INBOX_REPORTS, longest);
    struct assembly *assembly =
        longest > LONGEST_REPEATABLE ? assembly_create(longest, is_lossless) : NULL;

    if (!inbox || (longest > LONGEST_REPEATABLE && !assembly)) {
        free(inbox);
        free(assembly);
        return false;
    }
    for (struct pending *first;
         workspace->inbox && !inbox_is_full(inbox) && (first = inbox_first(workspace->inbox));
         inbox_drop(workspace->inbox, first))
        inbox_add(inbox, &first->report, first->receipt);
    free(workspace->inbox);
    free(workspace->assembly);
    workspace->inbox = inbox;
    workspace->assembly = assembly;
    workspace->longest = longest;
    return true;
}

static bool fill_workspace(struct workspace *workspace, const struct link_run *run)
{
    workspace->state_count = receiver_state_count(&run->settings);
    for (size_t i = 0; i < workspace->state_count; i++)
        if (ntcq_decoder_create(&run->settings, &workspace->states[i].decoder) != NTCQ_OK)
            return false;
    return workspace_fit(workspace, ntcq_max_report_bytes(&run->settings), run->is_lossless);
}

bool receiver_wake(struct receiver *receiver)
{
    receiver->workspace = calloc(1, sizeof *receiver->workspace);
    if (receiver->workspace && !fill_workspace(receiver->workspace, &receiver->run))
        receiver_sleep(receiver);
    receiver->has_gap = false;
    receiver->needs_fresh = true;
    receiver->missing_since = NEVER;
    return receiver->workspace != NULL;
}

void receiver_sleep(struct receiver *receiver)
{
    struct workspace *workspace = receiver->workspace;

    if (workspace && workspace->job.pending)
        workspace->job.receiver = NULL; /* it is freed when the job comes back */
    else if (workspace)
        free_workspace(workspace);
    receiver->workspace = NULL;
    receiver->run.beam = NULL;
    receiver->needs_fresh = true;
    receiver->missing_since = NEVER;
}

enum receiver_result receiver_note(struct receiver *receiver, enum receiver_result result)
{
    if (result == RECEIVER_GAP) {
        receiver->run.counts.gaps += !receiver->has_gap;
        receiver->held_through = receiver->next_frame;
    }
    if (result == RECEIVER_MISMATCH) {
        receiver->run.counts.mismatches++;
        receiver->needs_fresh = true;
    }
    if (result == RECEIVER_NO_ROOM || result == RECEIVER_MISMATCH)
        inbox_clear(receiver->workspace->inbox);
    receiver->has_gap |= result == RECEIVER_GAP || result == RECEIVER_MISMATCH;
    return result;
}

static bool make_room(const struct receiver *receiver, uint64_t frame,
                      const struct link_bs_config *config)
{
    return !config->make_room || config->make_room(config->context, &receiver->run, frame, false);
}

static const struct kept_state *find_base(const struct receiver *receiver,
                                          const wire_report *report)
{
    const struct workspace *workspace = receiver->workspace;

    for (size_t i = 0; report->step != 0 && i < workspace->state_count; i++)
        if (workspace->states[i].frames_through == report->frame - report->step + 1)
            return &workspace->states[i];
    return NULL;
}

/* A lossless run may not leave a frame out. */
static bool is_early(const struct receiver *receiver, const wire_report *report)
{
    return receiver->run.is_lossless && report->step != 0 &&
           report->frame - report->step + 1 != receiver->next_frame;
}

/* Early reports stay, since a repair sends them again just as they are. A fresh start does not. */
static enum receiver_result await_missing(struct receiver *receiver,
                                          const struct link_bs_config *config, int64_t now)
{
    const bool awaits_fresh = receiver->needs_fresh && receiver->has_gap;

    receiver->missing_since = earlier(receiver->missing_since, now);
    if (!awaits_fresh && now < receiver->missing_since + REORDER_TIME)
        return RECEIVER_OK;
    receiver->missing_since = NEVER;
    if (receiver->needs_fresh)
        inbox_clear(receiver->workspace->inbox);

    /* Do not call for a whole window again while there is no room for its first report. */
    return receiver_note(receiver, make_room(receiver, receiver->next_frame, config)
                                       ? RECEIVER_GAP
                                       : RECEIVER_NO_ROOM);
}

/* A repeat that is of no use breaks nothing: the report after it may stand alone. */
static enum receiver_result note_gap(struct receiver *receiver, const struct pending *pending)
{
    receiver->run.counts.shed +=
        pending->report.frame < receiver->shed_through && pending->receipt.at <= receiver->shed_at;
    return pending->receipt.is_repeat ? RECEIVER_OK : receiver_note(receiver, RECEIVER_GAP);
}

/* Without its state, a report is tried only if its bits tell whether they stand alone. Each try
 * takes a turn, so that is not done for those that waited behind one that was shed. */
static bool may_decode(const struct receiver *receiver, const wire_report *report)
{
    const struct mode *mode = mode_of(&receiver->run.settings);

    return report->step == 0 || !mode->has_memory || find_base(receiver, report) ||
           (mode->is_self_marking && report->frame >= receiver->shed_through);
}

enum receiver_result receiver_skim(struct receiver *receiver, const struct link_bs_config *config,
                                   int64_t now)
{
    struct workspace *workspace = receiver->workspace;
    enum receiver_result result = RECEIVER_OK;
    struct pending *first;

    while (!workspace->job.pending && (first = inbox_first(workspace->inbox))) {
        if (first->report.frame >= receiver->next_frame) {
            if (is_early(receiver, &first->report))
                return await_missing(receiver, config, now);
            if (may_decode(receiver, &first->report))
                break;
            result = receiver_worse(result, note_gap(receiver, first));
        }
        inbox_drop(workspace->inbox, first);
    }
    receiver->missing_since = NEVER;
    return result;
}

const struct pending *receiver_next(const struct receiver *receiver)
{
    const struct workspace *workspace = receiver->workspace;
    const struct pending *first = workspace->job.pending ? NULL : inbox_first(workspace->inbox);

    return first && !is_early(receiver, &first->report) ? first : NULL;
}

bool receiver_is_busy(const struct receiver *receiver)
{
    return receiver->workspace && (receiver->workspace->job.pending || receiver_next(receiver));
}

/* A report that waits its turn may be the repair. */
bool receiver_calls_for_repair(const struct receiver *receiver)
{
    return receiver->has_gap && receiver->missing_since == NEVER && !receiver_is_busy(receiver);
}

static uint64_t worth_of(const struct receiver *receiver, const struct kept_state *state)
{
    const bool is_held = receiver->workspace->state_count < RECEIVER_STATES &&
                         state->frames_through != 0 &&
                         state->frames_through == receiver->held_through;

    return is_held ? UINT64_MAX : state->frames_through;
}

/* The oldest state, but for one that is held back. It may be the very one that a report follows. */
static struct kept_state *find_spare(struct receiver *receiver)
{
    struct workspace *workspace = receiver->workspace;
    struct kept_state *spare = &workspace->states[0];

    for (size_t i = 1; i < workspace->state_count; i++)
        if (worth_of(receiver, &workspace->states[i]) < worth_of(receiver, spare))
            spare = &workspace->states[i];
    return spare;
}

/* With thousands of users, none of this is in a cache. */
void receiver_prefetch(struct receiver *receiver)
{
    const struct workspace *workspace = receiver->workspace;

    prefetch(workspace->inbox, PREFETCHED_INBOX);
    prefetch(find_spare(receiver)->decoder, PREFETCHED_STATE);
    for (size_t i = 0; receiver->next_frame > 0 && i < workspace->state_count; i++)
        if (workspace->states[i].frames_through == receiver->next_frame)
            prefetch(workspace->states[i].decoder, PREFETCHED_STATE);
}

struct link_job *receiver_begin(struct receiver *receiver, const struct link_bs_config *config)
{
    struct workspace *workspace = receiver->workspace;
    const wire_report *report = &receiver_next(receiver)->report;
    const struct kept_state *base = find_base(receiver, report);

    if (!base && report->step != 0)
        receiver->held_through = receiver->next_frame;

    /* A state that is still needed is given up only once the report is sure of room. */
    struct kept_state *spare = find_spare(receiver);
    const bool is_newest =
        receiver->next_frame > 0 && spare->frames_through == receiver->next_frame;
    const bool is_needed = is_newest || (base && spare == base);
    if (is_needed && !make_room(receiver, report->frame, config)) {
        receiver_note(receiver, RECEIVER_NO_ROOM);
        return NULL;
    }

    if (is_newest)
        receiver->run.beam = NULL;
    spare->frames_through = 0;
    workspace->job = (struct link_job){
        workspace, receiver, inbox_take(workspace->inbox), base, spare, .has_room = is_needed,
    };
    return &workspace->job;
}

void link_job_run(struct link_job *job)
{
    static const enum receiver_result results[] = {[REPORT_DECODED] = RECEIVER_OK,
                                                   [REPORT_LACKS_BASE] = RECEIVER_GAP,
                                                   [REPORT_MISMATCHED] = RECEIVER_MISMATCH};

    job->result = results[report_decode(job->spare->decoder, job->base ? job->base->decoder : NULL,
                                        &job->pending->report, &job->bit_count)];
}

static struct link_beam beam_of(const struct link_job *job)
{
    const wire_report *report = &job->pending->report;
    const struct receipt *receipt = &job->pending->receipt;
    const struct kept_state *states = job->workspace->states;

    return (struct link_beam){
        .run = &job->receiver->run,
        .report = report,
        .forecasts = report_forecasts(report, job->spare->decoder),
        .strengths = ntcq_decoder_strengths(job->spare->decoder),
        .bit_count = job->bit_count,
        .arrived_at = receipt->at,
        .datagram_size = receipt->datagram_size,
        .is_repeat = receipt->is_repeat,
        .place = (unsigned)(job->spare - states),
        .base_place = job->base ? (unsigned)(job->base - states) : NO_PLACE,
    };
}

static void pass_on(const struct link_job *job, const struct link_bs_config *config)
{
    const struct link_beam beam = beam_of(job);
    struct receiver *receiver = job->receiver;
    struct link_run *run = &receiver->run;

    job->spare->frames_through = receiver->next_frame = run->frame_count = beam.report->frame + 1;
    receiver->has_gap = receiver->needs_fresh = false;

    run->beam = beam.forecasts.beams;
    memcpy(run->strengths, beam.strengths,
           shape_of(&run->settings).layer_count * sizeof *run->strengths);
    run->gain = report_gain(beam.report);
    run->ahead = beam.forecasts.ahead;
    if (beam.arrived_at > run->beam_at || run->counts.beams == 0) {
        run->beam_interval = run->counts.beams ? beam.arrived_at - run->beam_at : 0;
        run->beam_at = beam.arrived_at;
    }
    run->counts.beams++;
    run->counts.fresh_starts += beam.report->step == 0;
    run->counts.recovered += beam.is_repeat;
    run->counts.feedback_bits += beam.bit_count;
    run->counts.gain_sum += run->gain;
    config->on_beam(config->context, &beam);
}

static enum receiver_result take_result(const struct link_job *job,
                                        const struct link_bs_config *config)
{
    if (job->result == RECEIVER_GAP)
        return note_gap(job->receiver, job->pending);
    if (job->result == RECEIVER_MISMATCH)
        return receiver_note(job->receiver, RECEIVER_MISMATCH);
    if (!job->has_room && !make_room(job->receiver, job->pending->report.frame, config))
        return receiver_note(job->receiver, RECEIVER_NO_ROOM);
    pass_on(job, config);
    return job->pending->receipt.is_joined ? RECEIVER_JOINED : RECEIVER_OK;
}

enum receiver_result receiver_finish(struct link_job *job, const struct link_bs_config *config)
{
    if (!job->receiver) {
        free_workspace(job->workspace);
        return RECEIVER_OK;
    }

    const enum receiver_result result = take_result(job, config);
    inbox_release(job->workspace->inbox);
    job->pending = NULL;
    return result;
}
