/* Scores each kind of beam on the later estimate that it was meant for, and selects the best
 * kind. */
#ifndef NTCQ_CHANNEL_BEAM_SELECTOR_H
#define NTCQ_CHANNEL_BEAM_SELECTOR_H

#include "channel/pool.h"
#include "channel/rows.h"

#define TRIAL_COUNT 4 /* at a time; with a longer lead, not every frame has one */

enum beam_kind { BEAM_HELD, BEAM_FORECAST, BEAM_LONG_TERM, BEAM_KIND_COUNT };

/* Of each kind, orthonormal layers for each subband. */
struct beams {
    struct cfloat *of[BEAM_KIND_COUNT];
};

struct trial {
    struct beams beams;
    double due; /* the earliest time of a frame that scores them */
    bool is_open;
};

struct scores {
    /* Running sums over the trials: of 1, of each kind's margin over the held beam, and of the
     * square of that. */
    float count, margins[BEAM_KIND_COUNT], squares[BEAM_KIND_COUNT];
    enum beam_kind best;
    unsigned loss_count; /* trials in a row in which `best` lost clearly to the held beam */
    float lost;          /* the power share lost in those trials */
};

struct beam_selector {
    const struct matrix_shape *shape;
    struct trial trials[TRIAL_COUNT];
    double last_submitted;
    float overlap; /* this many consecutive trials count as one independent trial */
    struct scores scores;
};

void beams_init(struct beams *beams, const struct matrix_shape *shape, struct pool *pool);
void beams_copy(const struct beams *to, const struct beams *from, const struct matrix_shape *shape);

/* The shape must outlast it. */
void beam_selector_init(struct beam_selector *selector, const struct matrix_shape *shape,
                        struct pool *pool);
void beam_selector_reset(struct beam_selector *selector);
void beam_selector_copy(struct beam_selector *to,
                        const struct beam_selector *from); /* of the same shape */

/* Offers beams that are meant for time + ahead, where frames are `step` apart. */
void beam_selector_submit(struct beam_selector *selector, const struct beams *beams, double time,
                          double ahead, double step);

/* Scores the trials that are due. `most` is the greatest power that each of the frame's subbands
 * could get. With `has_skill`, the forecast is selected without a significance test. */
void beam_selector_update(struct beam_selector *selector, const struct cfloat *frame,
                          const float *most, double time, bool has_skill);

/* The kind for a beam that must serve a long span. A trial sees only the span's middle, and so
 * underrates a forecast for all of it, which is taken unless it is clearly worse than holding. */
enum beam_kind beam_selector_for_span(const struct beam_selector *selector);

#endif
