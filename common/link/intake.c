/* A receiver's way in: unpacks reports, repeats and pieces into its inbox, and sheds from it. */
#include "link/receiver.h"

/* A UE with nothing newer sends its last report again. For this long, one that was shed is still
 * too old. After that it is taken, as it may be the run's last. */
#define SHED_MEMORY SECOND

enum receiver_result receiver_shed(struct receiver *receiver, int64_t now)
{
    struct inbox *inbox = receiver->workspace->inbox;

    inbox_drop(inbox, inbox_first(inbox));
    receiver->run.counts.shed++;
    receiver->shed_through = receiver->run.heard_through;
    receiver->shed_at = now;
    return receiver_note(receiver, RECEIVER_GAP);
}

/* A budget that is higher than any before needs more room. If that cannot be made just now, the
 * report is as good as lost. */
static bool make_fit(struct receiver *receiver, const wire_report *report)
{
    struct workspace *workspace = receiver->workspace;
    const size_t size = (report->budget + 7) / 8;

    return size <= workspace->longest ||
           (!workspace->job.pending && workspace_fit(workspace, size, receiver->run.is_lossless));
}

/* Otherwise it is here already, was decoded before, or is passed over for good. */
static bool is_new(const struct receiver *receiver, const wire_report *report)
{
    return report->frame >= receiver->next_frame &&
           !inbox_has_report(receiver->workspace->inbox, report);
}

static enum receiver_result admit_new(struct receiver *receiver, const wire_report *report,
                                      struct receipt receipt)
{
    struct inbox *inbox = receiver->workspace->inbox;
    enum receiver_result result = RECEIVER_OK;

    if (report->frame >= receiver->run.heard_through)
        receiver->run.heard_through = report->frame + 1;
    if (report->bits.len == 0 || report->bits.len > receiver->workspace->longest)
        return RECEIVER_MISMATCH;
    if (report->frame < receiver->shed_through && receipt.at < receiver->shed_at + SHED_MEMORY)
        return RECEIVER_GAP;

    if (inbox_is_full(inbox) && receiver->run.is_lossless)
        inbox_drop(inbox, inbox_last(inbox));
    else if (inbox_is_full(inbox))
        result = receiver_shed(receiver, receipt.at);
    inbox_add(inbox, report, receipt);
    return result;
}

static enum receiver_result admit_report(struct receiver *receiver, const wire_report *report,
                                         struct receipt receipt)
{
    if (!report_is_sane(&receiver->run.settings, report) || report->has_piece || report->has_size)
        return RECEIVER_MISMATCH;
    return is_new(receiver, report) && make_fit(receiver, report)
               ? admit_new(receiver, report, receipt)
               : RECEIVER_OK;
}

static bool lacks_base(const struct receiver *receiver, const wire_report *report)
{
    const uint64_t base = report->frame - report->step;

    return base >= receiver->next_frame && !inbox_has_frame(receiver->workspace->inbox, base);
}

static enum receiver_result admit_whole(struct receiver *receiver, const wire_report *report,
                                        struct receipt receipt)
{
    const size_t repeat_count = lacks_base(receiver, report) ? report->n_repeats : 0;
    struct arena arena;

    for (size_t i = 0; i < repeat_count; i++) {
        const wire_report *repeat =
            message_unpack(&ntcq__wire__report__descriptor, report->repeats[i].data,
                           report->repeats[i].len, &arena);

        receipt.is_repeat = true;
        if (admit_report(receiver, repeat, receipt) == RECEIVER_MISMATCH)
            return RECEIVER_MISMATCH;
    }
    receipt.is_repeat = false;
    return admit_report(receiver, report, receipt);
}

static enum receiver_result admit_piece(struct receiver *receiver, const wire_report *piece,
                                        struct receipt receipt)
{
    wire_report whole;

    if (!make_fit(receiver, piece))
        return RECEIVER_OK;

    struct assembly *assembly = receiver->workspace->assembly;
    if (!assembly || !assembly_can_take(assembly, piece))
        return RECEIVER_MISMATCH;
    if (!is_new(receiver, piece) || !assembly_add(assembly, piece, receiver->next_frame, &whole))
        return RECEIVER_OK;

    receipt.datagram_size *= (uint32_t)cut_of_report(piece).count;
    receipt.is_joined = true;
    return admit_new(receiver, &whole, receipt);
}

enum receiver_result receiver_admit(struct receiver *receiver, const struct buffer *payload,
                                    int64_t now)
{
    const struct receipt receipt = {now, (uint32_t)(DATA_OVERHEAD + payload->size)};
    struct arena arena;

    receiver_prefetch(receiver);

    const wire_report *report =
        message_unpack(&ntcq__wire__report__descriptor, payload->bytes, payload->size, &arena);

    if (!report_is_sane(&receiver->run.settings, report))
        return receiver_note(receiver, RECEIVER_MISMATCH);
    return receiver_note(receiver, report->has_piece ? admit_piece(receiver, report, receipt)
                                                     : admit_whole(receiver, report, receipt));
}
