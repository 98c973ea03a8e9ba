/* What both ends have learned of the channel, from nothing but the reports. */
#ifndef NTCQ_ADAPTIVE_FORMAT_MODEL_H
#define NTCQ_ADAPTIVE_FORMAT_MODEL_H

#include "adaptive/format/layout.h"
#include "adaptive/format/learner.h"
#include "adaptive/format/magnitudes.h"
#include "adaptive/format/method.h"
#include "adaptive/format/mixture.h"
#include "adaptive/format/shifts.h"

/* The part of the state whose size is fixed. */
struct model_head {
    bool has_last;
    bool is_odd; /* whether the number of blocks so far is odd */
    float age;   /* blocks learned from, discounted by forgetting */
    struct shifts shifts;
    struct method_model methods;
    struct cfloat momenta[PREDICTOR_COUNT]; /* how much of the last change comes again */
};

/* One piece of memory. The state begins at `head` and runs to its end, and holds no pointers. */
struct model {
    struct layout layout;
    struct grid grid;
    const ntcq_covariance *mixture; /* or NULL */
    const struct prior *prior;      /* likewise */
    size_t state_size;

    struct model_head *head;
    struct learner *across_antennas, *across_subbands; /* NULL where there is none */
    bool borrows; /* the two learners belong to the first layer's state */
    struct magnitude_model *magnitudes[BASIS_COUNT];
    float *variance_factors[BASIS_BEAMS]; /* of each coefficient, over what the learners give */

    uint8_t *tracks; /* one after another */
};

/* A view of one block's part of the state. */
struct track {
    struct cfloat *last;   /* as it was decoded, at unit norm */
    struct cfloat *change; /* the previous block, less its part along `last` */
    struct cfloat *antenna_drifts, *path_drifts;
    struct cfloat *path_step; /* what `path_drifts` add to `last` */
    float *errors;            /* the energy that `last` is thought to miss, */
    enum basis *error_basis;  /* along this basis */
};

size_t model_size(const struct ntcq_settings *settings, bool borrows);

/* `model` points at model_size() bytes, aligned for any type. `lender` is the first layer's model,
 * whose learners later layers share. It is NULL for the first layer. */
void model_init(struct model *model, const struct ntcq_settings *settings,
                const struct model *lender);
void model_reset(struct model *model);

/* To what they are with no prior. */
void model_reset_methods(struct model *model);

/* Between two models of the same settings. */
void model_copy(struct model *to, const struct model *from);

struct track model_track(const struct model *model, size_t block);

/* In place. */
void model_to_basis(const struct model *model, const struct method *method, struct cfloat *block);
void model_from_basis(const struct model *model, const struct method *method, struct cfloat *block);

#endif
