/* Predicts each magnitude's class from those before it. It is inline, so that the walk stays in
 * registers. */
#ifndef NTCQ_ADAPTIVE_FORMAT_MAGNITUDE_WALK_H
#define NTCQ_ADAPTIVE_FORMAT_MAGNITUDE_WALK_H

#include "adaptive/format/magnitude_model.h"

#define BEFORE 2 /* zero deviations that precede the first coefficient's */

/* A class is a magnitude's two leading bits and their position, so magnitudes 0 to 3 have a class
 * each. That rule is part of the format, and this number follows from it. */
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

/* For FEATURE_ROOM, which compares the bits that are left with those usually needed. */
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

_Static_assert(FEATURE_ROOM == LANES && FEATURE_COUNT == LANES + 1, "as in struct features");

struct features {
    floats first;
    float room;
};

struct walk {
    const struct magnitude_model *model;
    const float *hints;
    size_t index, stride;
    float near, far;             /* running means of the deviations */
    float this_side, other_side; /* likewise */
    float expected;              /* the sum of the means that are still to come */
    float room;
    float *deviations; /* of each class from its mean */
};

LANEWISE void features_store(float *to, struct features x)
{
    floats_store(to, x.first);
    to[FEATURE_ROOM] = x.room;
}

static inline unsigned class_of(unsigned magnitude)
{
    const unsigned extra = magnitude < EXACT_CLASSES ? 0 : 30 - (unsigned)__builtin_clz(magnitude);

    return 2 * extra + (magnitude >> extra);
}

/* The bits of a magnitude's phase, at POINTS_PER_STEP. */
static inline float phase_bits(unsigned magnitude)
{
    static const float first[] = FORMAT_TABLE(0, 2.46F, 3.46F, 4.04F, 4.46F, 4.78F, 5.04F, 5.27F);

    return magnitude < sizeof first / sizeof *first
               ? first[magnitude]
               : (float)binary_log(POINTS_PER_STEP * magnitude);
}

/* The stride of the second fastest axis, or MAX_BLOCK if there is only one axis. */
static inline size_t walk_stride(const struct grid *grid)
{
    return grid->axis_count > 1 ? grid->axes[grid->axis_count - 2].stride : MAX_BLOCK;
}

/* `deviations` has room for BEFORE more than the block. */
LANEWISE struct walk walk_begin(const struct magnitude_setting *setting, float *deviations)
{
    const struct grid *grid = setting->grid;
    struct walk walk = {
        .model = setting->model,
        .hints = setting->hints,
        .stride = walk_stride(grid),
        .room = (float)setting->room + (setting->has_free_phase ? FREE_PHASE_BITS : 0),
        .deviations = deviations + BEFORE,
    };

    ASSUME(walk.stride > 0);
    deviations[0] = deviations[1] = 0;
    for (size_t i = 0; i < grid->size; i++)
        walk.expected += setting->model->means[i];
    return walk;
}

/* The features of the next coefficient. */
LANEWISE struct features walk_features(const struct walk *walk)
{
    const size_t i = walk->index;
    const float *deviation = walk->deviations + i;
    const float mean = walk->model->means[i];
    const float above = i >= walk->stride ? walk->deviations[i - walk->stride] : 0;
    const float usual_bits = BITS_PER_CLASS * walk->expected + USUAL_BITS_FLOOR;

    return (struct features){
        {mean, deviation[-1], deviation[-2], above, walk->near, walk->far, walk->this_side,
         mean * (walk->hints[i] - 1)},
        mean * (clamped(walk->room / usual_bits, 0, MOST_ROOM) - 1),
    };
}

/* The expected class. The terms are added in threes, and that order is part of the format. */
LANEWISE float walk_predict(const struct walk *walk, struct features x)
{
    const floats terms = floats_load(walk->model->weights) * x.first;

    return (terms[0] + terms[1] + terms[2]) + (terms[3] + terms[4] + terms[5]) +
           (terms[6] + terms[7] + walk->model->weights[FEATURE_ROOM] * x.room);
}

LANEWISE size_t context_of(float prediction)
{
    if (prediction * (CONTEXT_SCALE * CONTEXT_SCALE) < 0.99F)
        return 0; /* most are, and a CPU that foresees this need not wait for the root */
    return (size_t)(int)(CONTEXT_SCALE * sqrtf(clamped(prediction, 0, MOST_EXPECTED)));
}

LANEWISE void walk_advance(struct walk *walk, size_t context, unsigned magnitude)
{
    const float mean = walk->model->means[walk->index];
    const float deviation = (float)class_of(magnitude) - mean;
    const float side = walk->this_side + SIDE_RATE * (deviation - walk->this_side);

    walk->this_side = walk->other_side;
    walk->other_side = side;
    walk->deviations[walk->index++] = deviation;
    walk->near += NEAR_RATE * (deviation - walk->near);
    walk->far += FAR_RATE * (deviation - walk->far);
    walk->expected -= mean;
    walk->room -= walk->model->class_bits[context][class_of(magnitude)] + phase_bits(magnitude);
}

#endif
