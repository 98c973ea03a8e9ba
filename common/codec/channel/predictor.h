/* The inside of the public predictor. It makes three beams for each subband, and gives out the kind
 * that has been doing best. predictor.c observes, forecast.c chooses, and aim.c makes the forecast
 * beam. */
#ifndef NTCQ_CHANNEL_PREDICTOR_H
#define NTCQ_CHANNEL_PREDICTOR_H

#include "channel/beam_selector.h"
#include "channel/combiner.h"
#include "channel/forecast_count.h"
#include "channel/long_term.h"
#include "channel/mender.h"
#include "channel/reduction.h"

#define MOST_SAMPLES 8 /* forecasts that are merged into one */

struct subband {
    struct long_term long_term;
    double powers[NTCQ_MAX_LAYERS];   /* of the estimate's layers */
    double foreseen[NTCQ_MAX_LAYERS]; /* and of the forecast's */
};

struct ntcq_predictor {
    struct pool pool;
    struct matrix_shape shape;
    struct mender mender;
    struct tracker *tracker;    /* the one of its two that is in use */
    struct reduction reduction; /* of the estimate */
    struct reduction aiming;    /* of a forecast */
    struct reduction blending;  /* of `samples` */
    struct beam_selector selector;
    struct beams beams;
    struct combiner combiner;
    struct count_chooser chooser;
    struct subband *subbands;

    /* Of the last estimate. The tracker has its time. */
    double power; /* the mean over its entries; 0 if there is no estimate */
    bool is_surprising;
    bool has_forecast; /* only the first goes to the selector */

    struct cfloat *frame; /* the last estimate, with entries of mean power 1 */
    float *most;          /* the power that each of its subbands could get */
    struct cfloat *work;  /* a row */

    struct cfloat *samples; /* for each subband, the sets of layers that are being merged */
};

static inline struct cfloat *beam_of(const ntcq_predictor *self, enum beam_kind kind,
                                     size_t subband)
{
    return self->beams.of[kind] + subband * matrix_beam_size(&self->shape);
}

static inline double total_of(const double *powers)
{
    double total = 0;

    for (size_t layer = 0; layer < NTCQ_MAX_LAYERS; layer++)
        total += powers[layer];
    return total;
}

/* Writes the beams of one kind. Each subband is as strong as it was in the estimate. */
void predictor_write(const ntcq_predictor *self, enum beam_kind kind, struct cfloat *target);

#endif
