/* Keeps waiting reports in slots. The slot that was freed last is used first, so a user whose
 * reports never wait touches the memory of just one. */
#include "link/inbox.h"

#include <stdlib.h>
#include <string.h>

TAILQ_HEAD(pending_list, pending);

struct inbox {
    struct pending_list waiting, spare;
    struct pending *taken;
    size_t slot_size, capacity;
    size_t used_count; /* the slots after these are in no list yet */
    _Alignas(struct pending) uint8_t slots[];
};

struct inbox *inbox_create(size_t capacity, size_t longest)
{
    const size_t alignment = _Alignof(struct pending);
    const size_t slot_size = sizeof(struct pending) + (longest / alignment + 1) * alignment;
    struct inbox *inbox = malloc(sizeof *inbox + capacity * slot_size);

    if (!inbox)
        return NULL;
    *inbox = (struct inbox){.slot_size = slot_size, .capacity = capacity};
    TAILQ_INIT(&inbox->waiting);
    TAILQ_INIT(&inbox->spare);
    return inbox;
}

bool inbox_is_full(const struct inbox *inbox)
{
    return TAILQ_EMPTY(&inbox->spare) && inbox->used_count == inbox->capacity;
}

struct pending *inbox_first(const struct inbox *inbox)
{
    return TAILQ_FIRST(&inbox->waiting);
}

struct pending *inbox_last(const struct inbox *inbox)
{
    return TAILQ_LAST(&inbox->waiting, pending_list);
}

/* The last waiting report that is not after this frame, or NULL. Most come in order. */
static struct pending *find_place(const struct inbox *inbox, uint64_t frame)
{
    struct pending *pending = inbox_last(inbox);

    while (pending && pending->report.frame > frame)
        pending = TAILQ_PREV(pending, pending_list, link);
    return pending;
}

static bool is_of_frame(const struct pending *pending, uint64_t frame)
{
    return pending && pending->report.frame == frame;
}

bool inbox_has_frame(const struct inbox *inbox, uint64_t frame)
{
    return is_of_frame(inbox->taken, frame) || is_of_frame(find_place(inbox, frame), frame);
}

static bool is_report(const struct pending *pending, const wire_report *report)
{
    return is_of_frame(pending, report->frame) && pending->report.step == report->step &&
           pending->report.fingerprint == report->fingerprint;
}

bool inbox_has_report(const struct inbox *inbox, const wire_report *report)
{
    return is_report(inbox->taken, report) || is_report(find_place(inbox, report->frame), report);
}

static struct pending *claim_slot(struct inbox *inbox)
{
    struct pending *slot = TAILQ_FIRST(&inbox->spare);

    if (!slot)
        return (struct pending *)(inbox->slots + inbox->used_count++ * inbox->slot_size);
    TAILQ_REMOVE(&inbox->spare, slot, link);
    return slot;
}

void inbox_add(struct inbox *inbox, const wire_report *report, struct receipt receipt)
{
    struct pending *before = find_place(inbox, report->frame);
    struct pending *pending = claim_slot(inbox);

    pending->receipt = receipt;
    pending->report = *report;
    pending->report.n_repeats = pending->report.base.n_unknown_fields = 0;
    pending->report.bits.data = memcpy(pending->bits, report->bits.data, report->bits.len);
    if (before)
        TAILQ_INSERT_AFTER(&inbox->waiting, before, pending, link);
    else
        TAILQ_INSERT_HEAD(&inbox->waiting, pending, link);
}

void inbox_drop(struct inbox *inbox, struct pending *pending)
{
    TAILQ_REMOVE(&inbox->waiting, pending, link);
    TAILQ_INSERT_HEAD(&inbox->spare, pending, link);
}

void inbox_clear(struct inbox *inbox)
{
    TAILQ_CONCAT(&inbox->spare, &inbox->waiting, link);
}

const struct pending *inbox_take(struct inbox *inbox)
{
    inbox->taken = inbox_first(inbox);
    TAILQ_REMOVE(&inbox->waiting, inbox->taken, link);
    return inbox->taken;
}

void inbox_release(struct inbox *inbox)
{
    TAILQ_INSERT_HEAD(&inbox->spare, inbox->taken, link);
    inbox->taken = NULL;
}
