/* Joins split reports. Pieces stay until they are of no use, so those of a resend add to them. */
#include "link/assembly.h"

#include <stdlib.h>
#include <string.h>

#define SLOT_COUNT 4

struct slot {
    /* These tell a report from another one of the same frame, which was coded again. */
    uint64_t frame, step;
    uint32_t fingerprint, size;
    bool is_extended;

    size_t piece_count; /* 0 if the slot is free */
    uint8_t indexes[MAX_OWN_PIECES];
    uint8_t *pieces; /* in the order of their arrival */
};

struct assembly {
    size_t longest;
    bool keeps_oldest;
    struct slot slots[SLOT_COUNT];
    uint8_t joined[]; /* and after it the slots' pieces */
};

struct assembly *assembly_create(size_t longest, bool keeps_oldest)
{
    const size_t padded = longest + MAX_OWN_PIECES;
    struct assembly *assembly = calloc(1, sizeof *assembly + (1 + SLOT_COUNT) * padded);

    if (!assembly)
        return NULL;
    assembly->longest = longest;
    assembly->keeps_oldest = keeps_oldest;
    for (size_t i = 0; i < SLOT_COUNT; i++)
        assembly->slots[i].pieces = assembly->joined + (1 + i) * padded;
    return assembly;
}

bool assembly_can_take(const struct assembly *assembly, const wire_report *piece)
{
    return piece->size > 0 && piece->size <= assembly->longest && piece->piece < MAX_PIECES &&
           piece->bits.len == cut_of_report(piece).length && piece->n_repeats == 0;
}

static bool holds(const struct slot *slot, const wire_report *piece)
{
    return slot->piece_count > 0 && slot->frame == piece->frame && slot->step == piece->step &&
           slot->fingerprint == piece->fingerprint && slot->size == piece->size &&
           slot->is_extended == report_is_extended(piece);
}

static bool is_worth_less(const struct assembly *assembly, const struct slot *a,
                          const struct slot *b)
{
    if (a->piece_count == 0 || b->piece_count == 0)
        return a->piece_count == 0;
    return assembly->keeps_oldest ? a->frame >= b->frame : a->frame < b->frame;
}

static struct slot *find_slot(struct assembly *assembly, const wire_report *piece,
                              uint64_t next_frame)
{
    struct slot *spare = assembly->slots;

    for (struct slot *slot = assembly->slots; slot < assembly->slots + SLOT_COUNT; slot++) {
        if (holds(slot, piece))
            return slot;
        if (slot->frame < next_frame)
            slot->piece_count = 0;
        if (is_worth_less(assembly, slot, spare))
            spare = slot;
    }
    *spare = (struct slot){piece->frame,
                           piece->step,
                           piece->fingerprint,
                           piece->size,
                           report_is_extended(piece),
                           .pieces = spare->pieces};
    return spare;
}

bool assembly_add(struct assembly *assembly, const wire_report *piece, uint64_t next_frame,
                  wire_report *whole)
{
    if (piece->frame < next_frame)
        return false;

    struct slot *slot = find_slot(assembly, piece, next_frame);
    if (memchr(slot->indexes, (int)piece->piece, slot->piece_count))
        return false;
    memcpy(slot->pieces + slot->piece_count * piece->bits.len, piece->bits.data, piece->bits.len);
    slot->indexes[slot->piece_count++] = (uint8_t)piece->piece;
    if (slot->piece_count < cut_of_report(piece).count)
        return false;

    pieces_join(cut_of_report(piece), slot->pieces, slot->indexes, assembly->joined);
    slot->piece_count = 0;
    *whole = *piece;
    whole->bits = (ProtobufCBinaryData){slot->size, assembly->joined};
    return true;
}
