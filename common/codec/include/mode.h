/* What a mode of the codec is. Each has a folder, and a row in the table in modes.c. */
#ifndef NTCQ_MODE_H
#define NTCQ_MODE_H

#include "frame_shape.h"

/* The first member of each mode's decoder, which is one allocation. */
struct ntcq_decoder {
    const struct mode *mode;
    struct ntcq_settings settings;
    float *beam;
    float *fingerprinted; /* the beam, or the vector of its shape that it follows from */
};

/* The first member of each mode's encoder. */
struct ntcq_encoder {
    ntcq_decoder *mirror;
};

/* Arguments have been checked, and the functions otherwise behave as those of ntcq.h. */
struct decoder_methods {
    size_t (*size)(const struct ntcq_settings *settings);
    void (*init)(ntcq_decoder *decoder); /* in zeroed memory, with the mode and the settings set */
    void (*reset)(ntcq_decoder *decoder);
    void (*copy)(ntcq_decoder *to, const ntcq_decoder *from);
    enum ntcq_status (*decode)(ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                               size_t *position);
};

struct encoder_methods {
    size_t size;
    bool (*init)(ntcq_encoder *encoder);    /* in zeroed memory, with the mirror set */
    void (*release)(ntcq_encoder *encoder); /* what `init` took, even if that failed */

    /* `energy` is the estimate's, and is finite and not 0. Sets the bit count and the gain. */
    void (*encode)(ntcq_encoder *encoder, const float *estimate, double energy, uint8_t *report,
                   struct ntcq_outcome *outcome);
};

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

    const struct decoder_methods *decoder;
    const struct encoder_methods *encoder;
};

/* NULL if there is no such mode. */
const struct mode *mode_of(const struct ntcq_settings *settings);

/* By enum ntcq_mode, and ended by NULL. */
extern const char *const mode_names[];

#endif
