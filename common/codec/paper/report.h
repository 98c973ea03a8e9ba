/* One subband's report, and its layout in bits. Those of a frame follow each other unpadded. */
#ifndef NTCQ_PAPER_REPORT_H
#define NTCQ_PAPER_REPORT_H

#include <stdbool.h>

#include "trellis/path.h"

struct report {
    bool chained;    /* the codeword corrects the previous beam, and is not a beam itself */
    unsigned weight; /* how much of it to add, if chained */
    unsigned turn;   /* and at which phase */
    struct path path;
};

/* The widths of its fields. */
struct report_layout {
    unsigned flag_bits, weight_bits, turn_bits, start_bits;
    unsigned symbol_bits[2]; /* by whether the report is chained */
    size_t first_symbol;     /* those before it are not sent */
    size_t antenna_count;
    unsigned state_count;
    bool is_tailbiting;
};

struct report_layout report_layout_of(const struct ntcq_settings *settings, bool can_chain);

size_t report_bit_count(const struct report_layout *layout, bool chained);

/* Appends it to the first `position` bits, and fills the last byte with zeros. */
void report_pack(const struct report_layout *layout, const struct report *report, uint8_t *bytes,
                 size_t position);

/* These read the report that begins `position` bits in. Its first bit tells its length. */
bool report_is_chained(const struct report_layout *layout, const uint8_t *bytes, size_t position);
void report_unpack(const struct report_layout *layout, const uint8_t *bytes, size_t position,
                   struct report *report);

#endif
