/* The roles of an array's axes. */
#ifndef ARRAY_AXES_H
#define ARRAY_AXES_H

#include "array/array.h"

enum axis_role {
    AXIS_NONE, /* its length is 1 */
    AXIS_USER, /* several may have this role, of which the first varies slowest */
    AXIS_FRAME,
    AXIS_SYMBOL,
    AXIS_SUBBAND,
    AXIS_RX,
    AXIS_LAYER,
    AXIS_ANTENNA, /* several may have this one too */
    AXIS_IQ,
    ROLE_COUNT,
};

#define NO_AXIS SIZE_MAX

extern const char *const role_names[ROLE_COUNT];

struct axes {
    struct array array;
    enum axis_role roles[MAX_AXES];
    size_t layer_count; /* that are read from the start of the layer axis, if there is one */
};

/* The last one in this role, or NO_AXIS. */
size_t axis_in_role(const struct axes *axes, enum axis_role role);

/* Of all in this role together, at most UINT64_MAX. It is 1 if there is none. */
uint64_t axis_length(const struct axes *axes, enum axis_role role);

/* Of the last one in this role, or 0. */
uint64_t axis_stride(const struct axes *axes, enum axis_role role);

/* In bytes, of one index into all the axes of a role together. */
uint64_t axis_offset(const struct axes *axes, enum axis_role role, uint64_t index);

/* From a real part to its imaginary one, be that beside it or along an iq axis; or 0. */
uint64_t axes_part_stride(const struct axes *axes);

/* The role along which a subcarrier's vectors lie. An array has at most one of the two. */
enum axis_role vector_role(const struct axes *axes);

/* Cuts an axis in two, as NumPy's reshape does. The second has this length and this role. There
 * must be room for one more. */
void axes_split(struct axes *axes, size_t axis, uint64_t length, enum axis_role role);

struct axes_text {
    char text[MAX_AXES * sizeof "antenna"];
};

/* As --axes takes them. */
struct axes_text axes_text(const struct axes *axes);

#endif
