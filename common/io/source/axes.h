/* An array in a file, and the roles of its axes. */
#ifndef IO_SOURCE_AXES_H
#define IO_SOURCE_AXES_H

#include "io/source/samples.h"

#define MAX_AXES 32

/* An array of numbers in the source's file. */
struct array {
    const char *title; /* for messages, such as "the array" */
    size_t axis_count;
    uint64_t shape[MAX_AXES];
    bool is_fortran_order;
    bool is_complex; /* each entry is a real and then an imaginary part */
    bool is_padded;  /* each entry is real, and a number of no meaning follows it */
    struct number_format format;
    uint64_t offset;
};

enum axis_role { AXIS_FRAME, AXIS_SUBBAND, AXIS_RX, AXIS_LAYER, AXIS_ANTENNA, AXIS_IQ, ROLE_COUNT };

#define NO_AXIS SIZE_MAX

struct axes {
    size_t of[ROLE_COUNT]; /* the array's axis in each role, or NO_AXIS */
    size_t fold;           /* subbands that lie one after another along the antenna axis */
    size_t layer_count;    /* that are read from the start of the layer axis, if there is one */
};

/* The axis along which a subcarrier's vectors lie. An array has at most one of the two. */
static inline enum axis_role vector_role(const struct axes *axes)
{
    return axes->of[AXIS_LAYER] == NO_AXIS ? AXIS_RX : AXIS_LAYER;
}

static inline uint64_t axis_length(const struct array *array, const struct axes *axes,
                                   enum axis_role role)
{
    const uint64_t length = axes->of[role] == NO_AXIS ? 1 : array->shape[axes->of[role]];

    if (role == AXIS_ANTENNA)
        return length / axes->fold;
    return role == AXIS_SUBBAND ? length * axes->fold : length;
}

struct shape_text {
    char text[MAX_AXES * 24];
};

/* Such as "32 x 2048". */
struct shape_text array_shape_text(const struct array *array);

/* Goes by the options and the shape, and refuses what they leave in doubt. */
bool array_find_axes(const struct array *array, const char *name,
                     const struct source_config *config, struct axes *axes, struct error *error);

#endif
