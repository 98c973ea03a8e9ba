/* The first step for every estimate: it is conjugated if need be, and its bins are made sound. */
#ifndef FRAME_CLEANER_H
#define FRAME_CLEANER_H

#include "frame/bins.h"
#include "frame/frame.h"

struct cleaner {
    bool conjugates;
    struct bin_set unused; /* the subcarriers that the user left out */
    bool names_all_bins;   /* the user has listed every subcarrier as in use */
};

/* `name` begins a message. */
bool cleaner_init(struct cleaner *cleaner, const struct frame_config *config,
                  const struct frame *frame, const char *name, struct error *error);

/* Clears the unused bins alone, in vectors that are laid out as the frame's own. */
void cleaner_clear_bins(const struct cleaner *cleaner, const struct frame *frame,
                        float complex *vectors);

void cleaner_run(const struct cleaner *cleaner, struct frame *frame);

#endif
