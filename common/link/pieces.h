/* Splits a long report into pieces with parity. Any that add up to its length rebuild it. */
#ifndef LINK_PIECES_H
#define LINK_PIECES_H

#include "link/packet.h"

#define MAX_ENVELOPE       48 /* bytes of a Report message beside its bits and its repeats */
#define PIECE_CAPACITY     (MAX_PAYLOAD - MAX_ENVELOPE)
#define LONGEST_REPEATABLE (MAX_PAYLOAD / 2 - MAX_ENVELOPE) /* two such reports fit a datagram */
#define MAX_OWN_PIECES     64                               /* those that are not parity */
#define MAX_PIECES         256

/* A report of an earlier frame than this leaves room in its envelope for a lead. */
#define AHEAD_FRAME_LIMIT (UINT64_C(1) << 49)

_Static_assert(LINK_MAX_REPORT <= MAX_OWN_PIECES * PIECE_CAPACITY, "any report can be split");

/* Of a report of `size` bytes, from 1 to MAX_OWN_PIECES * PIECE_CAPACITY. */
size_t pieces_needed(size_t size);
size_t piece_size(size_t size);

/* With parity that guards about as well as so many repeats do. */
size_t pieces_to_send(size_t size, unsigned repeat);

/* Fills up the last piece with zeros, of which there are fewer than MAX_OWN_PIECES. */
void pieces_pad(uint8_t *report, size_t size);

/* Writes the piece with this index of a padded report, and returns its size. */
size_t pieces_make(const uint8_t *report, size_t size, unsigned index, uint8_t *piece);

/* Rebuilds the padded report from as many pieces as are needed, which lie back to back. */
void pieces_join(const uint8_t *pieces, const uint8_t *indexes, size_t size, uint8_t *report);

#endif
