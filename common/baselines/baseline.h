/* What a baseline is: another way to feed back a channel, to set the codec against. */
#ifndef BASELINES_BASELINE_H
#define BASELINES_BASELINE_H

#include <complex.h>
#include <stdint.h>

#include "frame_shape.h"

#define BASELINE_MAX_RANK NTCQ_MAX_LAYERS

struct baseline_setup {
    struct frame_shape shape; /* whose layers are the rank */
    unsigned array[3];        /* its lengths, slowest first; or 0 if they are not known */
    unsigned bits; /* for each antenna, that the codec has; or 0 if that is no whole number */
    uint64_t seed;
    const struct ntcq_settings *settings; /* the codec's */
    unsigned interval_count;              /* N4, of a predicted report; 0 with no prediction */
};

/* Beside a codec of these settings, which must outlast the baselines. */
struct baseline_setup baseline_setup_of(const struct ntcq_settings *settings,
                                        const unsigned array[3], uint64_t seed,
                                        unsigned interval_count);

/* The first member of each kind's object, which is one allocation. */
struct baseline {
    /* Makes a report of the targets, writes the beams that it stands for, and returns its bits.
     * Both arrays go by subband, then layer, then antenna. A subband's targets are finite and
     * orthogonal, strongest first, and may be zero. No baseline has any memory. */
    double (*feed_back)(struct baseline *self, const float complex *targets, float complex *beams);

    /* Frees what else the object holds. May be NULL. */
    void (*release)(struct baseline *self);

    /* If a report spans several intervals, so many frames follow the first in both arrays. */
    size_t extra_frame_count;
};

/* feed_back(), with zeros for a layer that the targets lack. A baseline's rank is fixed, but like
 * ntcq it should spend no power on a layer that is not there. `shape` is that of one frame. A kind
 * that takes intervals reads and writes the setup's interval_count frames, and returns the bits of
 * the one report for them all. */
double baseline_report(struct baseline *baseline, struct frame_shape shape,
                       const float complex *targets, float complex *beams);

void baseline_destroy(struct baseline *baseline);

/* The subbands whose targets are not zero. A standard reports no others, such as guard bands. */
size_t baseline_used_subbands(struct frame_shape shape, const float complex *targets);

/* With both NULL, the method is used just as it is defined. */
struct baseline_fit {
    const char *refusal; /* why it cannot be used */
    const char *caveat;  /* how it has to go beyond its standard */
};

/* `variant` is the row's in the table. Creating takes a setup that fits, and gives NULL if memory
 * is short. */
typedef struct baseline_fit baseline_checker(const struct baseline_setup *setup, unsigned variant);
typedef struct baseline *baseline_creator(const struct baseline_setup *setup, unsigned variant);

#endif
