/* What a mode of the codec is. Each has a folder, and a row in the table in modes.c. */
#ifndef NTCQ_MODE_H
#define NTCQ_MODE_H

#include <stdlib.h>

#include "frame_shape.h"

/* The first member of each mode's decoder, which is one allocation. */
struct ntcq_decoder {
    const struct mode *mode;
    const struct decoder_methods *methods; /* the mode's own, unless there are several layers */
    struct ntcq_settings settings;
    float strengths[NTCQ_MAX_LAYERS];
    const ntcq_decoder *lender; /* for one layer among several, the first; otherwise NULL */

    /* The caller owns this buffer. Layers are interleaved by subband. */
    float *beam;
    size_t beam_stride;   /* in floats, from one subband to the next */
    float *fingerprinted; /* what is hashed: the forecasts, or the whitened beam */

    /* In a mode with a budget: the bits of the next report, and those of the next beam in it. */
    size_t report_budget, budget;

    /* The last report's beams. They are `beam` itself, unless a report may hold several. */
    float *forecasts;
    unsigned forecast_count;
    bool is_later_forecast; /* the next beam is not the first of its report */
};

/* The first member of each mode's encoder. */
struct ntcq_encoder {
    const struct encoder_methods *methods;
    ntcq_decoder *mirror; /* between reports, it may be changed for one of the same settings */
    uint8_t *part;        /* room for one forecast's bits, if a report may hold several */
};

/* Arguments have been checked, and the functions otherwise behave as those of ntcq.h. */
struct decoder_methods {
    /* These four leave the beam to the caller. */
    size_t (*size)(const struct ntcq_settings *settings, bool has_lender);
    void (*init)(ntcq_decoder *decoder); /* in zeroed memory, with the first member filled in */
    void (*reset)(ntcq_decoder *decoder);
    void (*copy)(ntcq_decoder *to, const ntcq_decoder *from);

    /* Both move the position past one beam's bits. Only those that have passed the check are
     * decoded. With a budget any bits will do, so there is no check. */
    enum ntcq_status (*check)(const ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                              size_t *position);
    void (*decode)(ntcq_decoder *decoder, const uint8_t *bits, size_t *position);

    /* What a subband's next report builds on, at any norm. Left NULL where that is the beam. */
    const float *(*last)(const ntcq_decoder *decoder, size_t subband);
};

struct encoder_methods {
    size_t size;
    bool (*init)(ntcq_encoder *encoder);    /* in zeroed memory, with the mirror set */
    void (*release)(ntcq_encoder *encoder); /* what `init` took, even if that failed */

    /* `energy` is the estimate's, and is finite and not 0. Sets the bit count and the gain. */
    void (*encode)(ntcq_encoder *encoder, const float *estimate, double energy, uint8_t *report,
                   struct ntcq_outcome *outcome);
};

struct budget_range {
    size_t least, most;
};

/* Its functions take the settings of one layer. */
struct mode {
    bool has_memory;      /* a report may build on the decoder's state */
    bool is_self_marking; /* and if it does, a decoder with no state can tell from its bits */
    bool takes_codebook;  /* with a start and a covariance, and not a budget and an array */
    bool takes_eta;

    /* For settings that are within the limits that all modes share. */
    const char *(*check)(const struct ntcq_settings *settings);

    /* For valid settings. `agree` compares what only this mode's two ends must agree on. */
    bool (*agree)(const struct ntcq_settings *a, const struct ntcq_settings *b);
    size_t (*max_report_bits)(const struct ntcq_settings *settings);

    /* The budgets that a decoder of these settings can take. NULL in a mode whose reports have no
     * budget. */
    struct budget_range (*budget_range)(const struct ntcq_settings *settings);

    const struct decoder_methods *decoder;
    const struct encoder_methods *encoder;
};

/* The most that a budget may have for each weight. It also bounds each layer's share, and so is
 * part of that format. */
#define MAX_BUDGET_RATE 16

static inline size_t aligned_size(size_t size)
{
    return (size + sizeof(max_align_t) - 1) / sizeof(max_align_t) * sizeof(max_align_t);
}

/* The length of a report, in a mode with a budget. */
static inline size_t budget_of(const struct ntcq_settings *settings)
{
    return settings->budget ? settings->budget : settings->bits * shape_weights(shape_of(settings));
}

/* Room for a report of any budget, or of a mode that has none. */
static inline size_t most_report_bytes(const struct ntcq_settings *settings)
{
    const size_t bytes = ntcq_max_report_bytes(settings);
    const size_t most = MAX_BUDGET_RATE / 8 * shape_weights(shape_of(settings));

    return bytes > most ? bytes : most;
}

static inline unsigned most_forecasts(const struct ntcq_settings *settings)
{
    return settings->forecast_count ? settings->forecast_count : 1;
}

static inline void encoder_close(ntcq_encoder *encoder)
{
    if (encoder)
        encoder->methods->release(encoder);
    free(encoder);
}

/* An encoder on a mirror that stays the caller's, or NULL if memory is short. */
static inline ntcq_encoder *encoder_open(const struct encoder_methods *methods,
                                         ntcq_decoder *mirror)
{
    ntcq_encoder *made = calloc(1, methods->size);

    if (made) {
        *made = (ntcq_encoder){methods, mirror};
        if (methods->init(made))
            return made;
    }
    encoder_close(made);
    return NULL;
}

/* NULL if there is no such mode. */
const struct mode *mode_of(const struct ntcq_settings *settings);

/* By enum ntcq_mode, and ended by NULL. */
extern const char *const mode_names[];

#endif
