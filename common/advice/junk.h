/* Finds the guard and DC bins in which a receiver has left noise, or old memory. */
#ifndef ADVICE_JUNK_H
#define ADVICE_JUNK_H

#include "frame/bins.h"

/* Sums over the frames in which a bin was not zero. It begins zeroed. */
struct bin_record {
    size_t frame_count, link_count;
    double energy;
    double link; /* its overlap with the next bin */
    float complex first_entry;
    bool has_changed;
};

/* Adds a usable frame of `count` bins, of `width` entries each. */
void junk_record(struct bin_record *bins, const float complex *frame, size_t count, size_t width);

/* Bins that are always zero are not among them. */
struct bin_set junk_find(const struct bin_record *bins, size_t count, size_t width);

#endif
