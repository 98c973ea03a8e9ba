/* One subband's report, and its layout in bits. Those of a frame follow each other unpadded. */
#ifndef NTCQ_REPORT_H
#define NTCQ_REPORT_H

#include <stdbool.h>

#include "ntcq_private.h"

/* A walk through the trellis, and so a codeword. */
struct path {
    unsigned bits; /* in each symbol, which names the code */
    unsigned start;
    uint8_t symbols[NTCQ_MAX_ANTENNAS];
};

struct report {
    bool chained;    /* the codeword corrects the previous beam, and is not a beam itself */
    unsigned weight; /* how much of it to add, if chained */
    unsigned turn;   /* and at which phase */
    struct path path;
};

unsigned report_symbol_bits(const struct ntcq_settings *settings, bool chained);
size_t report_bit_count(const struct ntcq_settings *settings, bool chained);

/* Appends it to the first `position` bits, and fills the last byte with zeros. */
void report_pack(const struct ntcq_settings *settings, const struct report *report, uint8_t *bytes,
                 size_t position);

/* These read the report that begins `position` bits in. Its first bit tells its length. */
bool report_is_chained(const struct ntcq_settings *settings, const uint8_t *bytes, size_t position);
void report_unpack(const struct ntcq_settings *settings, const uint8_t *bytes, size_t position,
                   struct report *report);

#endif
