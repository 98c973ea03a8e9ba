/* Tells from a sender's sequence numbers what was lost, what is late, and when it has restarted. */
#ifndef IO_SOURCE_SEQUENCE_H
#define IO_SOURCE_SEQUENCE_H

#include <stdbool.h>
#include <stdint.h>

enum sequence_step { SEQUENCE_GOES_ON, SEQUENCE_STARTS, SEQUENCE_STRAYS };

struct sequence {
    bool has_begun;
    uint64_t first; /* what the sender counts from: 1, as GNU Radio does, unless 0 was seen */
    uint64_t last;
    int64_t last_at;
    uint64_t next_stray; /* the number that would continue the strays */
    unsigned stray_run;
};

/* With SEQUENCE_GOES_ON, *lost_count numbers were left out before this one. */
enum sequence_step sequence_note(struct sequence *sequence, uint64_t number, int64_t now,
                                 uint64_t *lost_count);

#endif
