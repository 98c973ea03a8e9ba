/* Splits a long report into pieces with parity. Any that add up to its length rebuild it. */
#ifndef LINK_PIECES_H
#define LINK_PIECES_H

#include "link/message.h"

#define MAX_ENVELOPE       48 /* bytes of a Report message beside its bits and its repeats */
#define MAX_EXTENSION      36 /* and of its extended fields, beside those */
#define PIECE_CAPACITY     (MAX_PAYLOAD - MAX_ENVELOPE)
#define LONGEST_REPEATABLE (MAX_PAYLOAD / 2 - MAX_ENVELOPE) /* two such reports fit a datagram */
#define MAX_OWN_PIECES     64                               /* those that are not parity */
#define MAX_PIECES         256

/* A report of an earlier frame than this leaves room in its envelope for a lead. */
#define AHEAD_FRAME_LIMIT (UINT64_C(1) << 49)

_Static_assert(LINK_MAX_REPORT <= MAX_OWN_PIECES * (PIECE_CAPACITY - MAX_EXTENSION),
               "any report can be split");

/* How a report is cut. */
struct cut {
    size_t count, length; /* of its own pieces */
};

/* Of a report of `size` bytes, from 1 to LINK_MAX_REPORT. */
struct cut cut_of(size_t size, bool is_extended);

/* For a whole report, or a piece of one. */
static inline struct cut cut_of_report(const wire_report *report)
{
    return cut_of(report->has_size ? report->size : report->bits.len, report_is_extended(report));
}

/* With parity that guards about as well as so many repeats do. */
size_t pieces_to_send(struct cut cut, unsigned repeat);

/* Fills up the last piece with zeros, of which there are fewer than MAX_OWN_PIECES. */
void pieces_pad(struct cut cut, uint8_t *report, size_t size);

/* Writes the piece with this index of a padded report. */
void pieces_make(struct cut cut, const uint8_t *report, unsigned index, uint8_t *piece);

/* Rebuilds the padded report from as many pieces as it has of its own, which lie back to back. */
void pieces_join(struct cut cut, const uint8_t *pieces, const uint8_t *indexes, uint8_t *report);

#endif
