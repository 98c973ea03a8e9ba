/* Predicts each magnitude's class from those before it. Coding, learning and the search all take
 * this walk through a block, so it is inline. */
#ifndef NTCQ_ADAPTIVE_FORMAT_MAGNITUDE_WALK_H
#define NTCQ_ADAPTIVE_FORMAT_MAGNITUDE_WALK_H

#include "adaptive/format/magnitude_model.h"

#define BEFORE 2 /* places before the first, where nothing has deviated */

/* A class is a magnitude's two leading bits and their place, so the first four have one each. That
 * rule is format, and this number only follows from it. */
#define EXACT_CLASSES 4

/* A context is CONTEXT_SCALE times the square root of the class to expect. */
#define CONTEXT_SCALE FORMAT(5)
#define LAST_CONTEXT  (CONTEXT_COUNT - 0.5F) /* its middle */
#define MOST_EXPECTED (LAST_CONTEXT * LAST_CONTEXT / (CONTEXT_SCALE * CONTEXT_SCALE))

/* Of the running means of the deviations. */
#define NEAR_RATE FORMAT(0.3F)
#define FAR_RATE  FORMAT(0.06F)
#define SIDE_RATE FORMAT(0.25F)

/* A phase with this many points for each step of its radius is about as fine as the magnitudes. */
#define POINTS_PER_STEP FORMAT(5.5)

/* For the bits that are left, over those that are usual. */
#define BITS_PER_CLASS   FORMAT(4.5F) /* roughly, the phase included */
#define FREE_PHASE_BITS  FORMAT(4.F)  /* that are saved where the common phase is not sent */
#define USUAL_BITS_FLOOR FORMAT(4.F)
#define MOST_ROOM        FORMAT(2.F)

enum feature {
    FEATURE_MEAN,
    FEATURE_LAST, /* this and the next five are deviations from the means */
    FEATURE_SECOND_LAST,
    FEATURE_ABOVE, /* along the next slower axis */
    FEATURE_NEAR,
    FEATURE_FAR,
    FEATURE_SIDE, /* every other one: the same polarization, or the same side of the aim */
    FEATURE_HINT,
    FEATURE_ROOM, /* whether the bits that are left are more or fewer than usual */
};

_Static_assert(FEATURE_ROOM + 1 == FEATURE_COUNT, "each has a weight");

struct walk {
    const struct magnitude_setting *setting;
    size_t index;
    size_t stride;             /* of the next slower axis, or 0 */
    float near, far, sides[2]; /* running means of the deviations */
    float expected;            /* the sum of the means that are still to come */
    float room;
    float features[FEATURE_COUNT];
    float prediction;
    float deviations[BEFORE + MAX_BLOCK]; /* of each class from its mean */
};

static inline unsigned class_of(unsigned magnitude)
{
    const unsigned extra = magnitude < EXACT_CLASSES ? 0 : 30 - (unsigned)__builtin_clz(magnitude);

    return 2 * extra + (magnitude >> extra);
}

/* What its phase takes, if the magnitudes leave just enough. */
static inline float phase_bits(unsigned magnitude)
{
    static const float first[] = FORMAT_TABLE(0, 2.46F, 3.46F, 4.04F, 4.46F, 4.78F, 5.04F, 5.27F);

    return magnitude < sizeof first / sizeof *first
               ? first[magnitude]
               : (float)binary_log(POINTS_PER_STEP * magnitude);
}

static inline void walk_begin(struct walk *walk, const struct magnitude_setting *setting)
{
    const struct grid *grid = setting->grid;

    walk->setting = setting;
    walk->index = 0;
    walk->stride = grid->axis_count > 1 ? grid->axes[grid->axis_count - 2].stride : 0;
    walk->sides[0] = walk->sides[1] = walk->near = walk->far = walk->expected = 0;
    walk->room = (float)setting->room + (setting->has_free_phase ? FREE_PHASE_BITS : 0);
    walk->deviations[0] = walk->deviations[1] = 0;
    for (size_t i = 0; i < grid->size; i++)
        walk->expected += setting->model->means[i];
}

/* Returns the next coefficient's context. */
static inline size_t walk_predict(struct walk *walk)
{
    const struct magnitude_model *model = walk->setting->model;
    const size_t i = walk->index;
    const float *deviation = walk->deviations + BEFORE + i;
    const float mean = model->means[i];
    const float usual_bits = BITS_PER_CLASS * walk->expected + USUAL_BITS_FLOOR;
    float *x = walk->features;

    x[FEATURE_MEAN] = mean;
    x[FEATURE_LAST] = deviation[-1];
    x[FEATURE_SECOND_LAST] = deviation[-2];
    x[FEATURE_ABOVE] = walk->stride && i >= walk->stride ? *(deviation - walk->stride) : 0;
    x[FEATURE_NEAR] = walk->near;
    x[FEATURE_FAR] = walk->far;
    x[FEATURE_SIDE] = walk->sides[i % 2];
    x[FEATURE_HINT] = mean * (walk->setting->hints[i] - 1);
    x[FEATURE_ROOM] = mean * (clamped(walk->room / usual_bits, 0, MOST_ROOM) - 1);
    walk->prediction = 0;
    /* In threes, for a shorter chain of sums. The order is format. */
    for (size_t k = 0; k < FEATURE_COUNT; k += 3)
        walk->prediction += model->weights[k] * x[k] + model->weights[k + 1] * x[k + 1] +
                            model->weights[k + 2] * x[k + 2];
    return (size_t)(CONTEXT_SCALE * sqrtf(clamped(walk->prediction, 0, MOST_EXPECTED)));
}

static inline void walk_advance(struct walk *walk, size_t context, unsigned magnitude)
{
    const float mean = walk->setting->model->means[walk->index];
    const float deviation = (float)class_of(magnitude) - mean;

    walk->sides[walk->index % 2] += SIDE_RATE * (deviation - walk->sides[walk->index % 2]);
    walk->deviations[BEFORE + walk->index++] = deviation;
    walk->near += NEAR_RATE * (deviation - walk->near);
    walk->far += FAR_RATE * (deviation - walk->far);
    walk->expected -= mean;
    walk->room -=
        walk->setting->model->class_bits[context][class_of(magnitude)] + phase_bits(magnitude);
}

#endif
