/* Finds the phase and the timing error at which a frame matches a reference best. */
#ifndef NTCQ_CHANNEL_FIT_H
#define NTCQ_CHANNEL_FIT_H

#include "channel/taps.h"

/* Subcarrier n is ahead by the phase, and by n times the slope. */
struct offset {
    struct phasor phase;
    double slope; /* in turns */
};

struct fit {
    struct offset offset;
    float coherence;        /* at that offset, from 0 to 1 */
    struct phasor unfitted; /* the complex coherence at the offset that was in use */
    double reference_level; /* the reference's root mean square */
};

struct fitter {
    const struct tap_grid *grid;
    size_t width;           /* of a subcarrier */
    struct cfloat *matches; /* of the frame with the reference, at each subcarrier */
    struct cfloats *taps;   /* and at each delay */
};

/* The grid must outlast it. */
void fitter_init(struct fitter *fitter, const struct tap_grid *grid, size_t width,
                 struct pool *pool);

/* The frame's entries have a mean power of 1. */
struct fit fitter_fit(const struct fitter *fitter, const struct cfloat *frame,
                      const struct cfloat *reference, struct offset in_use);

/* Takes an offset out of a frame, and multiplies it by the factor. */
void fitter_turn_back(const struct fitter *fitter, struct offset offset, double factor,
                      const struct cfloat *frame, struct cfloat *corrected);

/* Adds to the slope so many turns across the band, about its middle. */
struct offset offset_shifted(struct offset offset, double turns, size_t subcarrier_count);

/* The share of the frame that the reference does not explain. */
static inline float fit_residue(struct fit fit)
{
    return 1 - fit.coherence * fit.coherence;
}

#endif
