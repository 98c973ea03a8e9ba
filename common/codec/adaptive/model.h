/* What both ends have learned of the channel, from nothing but the reports. */
#ifndef NTCQ_ADAPTIVE_MODEL_H
#define NTCQ_ADAPTIVE_MODEL_H

#include "adaptive/learner.h"
#include "adaptive/magnitudes.h"
#include "ntcq_private.h"

/* The last two add the last change, and a drift of each learned path or of each antenna. */
enum predictor { PREDICT_NOTHING, PREDICT_LAST, PREDICT_PATHS, PREDICT_ANTENNAS, PREDICTOR_COUNT };

/* The variances are known along the first two. The third is aimed anew in each report. */
enum basis { BASIS_ANTENNAS, BASIS_LEARNED, BASIS_BEAMS, BASIS_COUNT };

enum quantizer { QUANTIZE_GAUSSIAN, QUANTIZE_POLAR, QUANTIZER_COUNT };

/* A frame's subbands are cut into blocks of one shape. The last is filled up with copies. */
struct layout {
    size_t antenna_count, subband_count;
    size_t block_count, block_subbands, block_size;
    size_t budget;
};

/* The part of the state whose size is fixed. */
struct habits {
    bool has_last;
    bool is_odd; /* of the blocks so far */
    float age;   /* blocks learned from, as far as they are not forgotten */
    struct histogram methods;
    struct histogram levels[QUANTIZER_COUNT];
    float level; /* a running mean of the size of what predictions miss */
    struct cfloat momenta[PREDICTOR_COUNT]; /* how much of the last change comes again */
};

/* One allocation. The state begins at `habits` and runs to its end, and holds no pointers. */
struct model {
    struct layout layout;
    struct grid grid;
    size_t state_size;

    struct habits *habits;
    struct learner *across_antennas, *across_subbands; /* NULL where there is none */
    struct magnitude_model *magnitudes[BASIS_COUNT];
    float *spreads[BASIS_BEAMS]; /* each coefficient's variance, over what the learners give it */

    uint8_t *tracks; /* one after another */
};

/* A view of one block's part of the state. */
struct track {
    struct cfloat *last;   /* as it was decoded, at unit norm */
    struct cfloat *change; /* what the one before had that this has not */
    struct cfloat *antenna_drifts, *path_drifts;
    struct cfloat *path_step; /* what those of the paths add to `last` */
    float *errors;            /* the energy that `last` is thought to miss, */
    enum basis *error_basis;  /* along this basis */
};

/* How a block is coded. */
struct method {
    enum predictor predictor;
    enum basis basis;
    enum quantizer quantizer;
    int level;      /* the size of what a prediction misses */
    struct aim aim; /* with BASIS_BEAMS */
};

/* No variances are known along the beams, so there the Gaussian quantizer stands for the aimed beam
 * alone. It takes no predictor, and is for budgets that allow no more. */
static inline bool method_is_bare(const struct method *method)
{
    return method->basis == BASIS_BEAMS && method->quantizer == QUANTIZE_GAUSSIAN;
}

struct layout layout_of(const struct ntcq_settings *settings);

/* The bits before a block's own. */
static inline size_t layout_start(const struct layout *layout, size_t block)
{
    return layout->budget * block / layout->block_count;
}

static inline size_t layout_bits(const struct layout *layout, size_t block)
{
    return layout_start(layout, block + 1) - layout_start(layout, block);
}

size_t model_size(const struct ntcq_settings *settings);

/* NULL if memory is short. Release it with free(). */
struct model *model_create(const struct ntcq_settings *settings);
void model_reset(struct model *model);
void model_copy(struct model *to, const struct model *from);

struct track model_track(const struct model *model, size_t block);

/* In place. */
void model_to_basis(const struct model *model, const struct method *method, struct cfloat *block);
void model_from_basis(const struct model *model, const struct method *method, struct cfloat *block);

#endif
