/* Answers questions about an array whose axes have roles. */
#include "array/axes.h"

#include "base/text.h"

const char *const role_names[ROLE_COUNT] = {
    [AXIS_NONE] = "",           [AXIS_FRAME] = "frame", [AXIS_SYMBOL] = "symbol",
    [AXIS_SUBBAND] = "subband", [AXIS_RX] = "rx",       [AXIS_LAYER] = "layer",
    [AXIS_ANTENNA] = "antenna", [AXIS_IQ] = "iq",       [AXIS_USER] = "user",
};

size_t axis_in_role(const struct axes *axes, enum axis_role role)
{
    for (size_t axis = axes->array.axis_count; axis-- > 0;)
        if (axes->roles[axis] == role)
            return axis;
    return NO_AXIS;
}

uint64_t axis_length(const struct axes *axes, enum axis_role role)
{
    uint64_t length = 1;

    for (size_t axis = 0; axis < axes->array.axis_count; axis++)
        if (axes->roles[axis] == role &&
            __builtin_mul_overflow(length, axes->array.shape[axis], &length))
            length = UINT64_MAX;
    return length;
}

uint64_t axis_stride(const struct axes *axes, enum axis_role role)
{
    const size_t axis = axis_in_role(axes, role);

    return axis == NO_AXIS ? 0 : axes->array.stride[axis];
}

uint64_t axis_offset(const struct axes *axes, enum axis_role role, uint64_t index)
{
    uint64_t offset = 0;

    for (size_t axis = axes->array.axis_count; axis-- > 0;) {
        if (axes->roles[axis] == role) {
            offset += index % axes->array.shape[axis] * axes->array.stride[axis];
            index /= axes->array.shape[axis];
        }
    }
    return offset;
}

uint64_t axes_part_stride(const struct axes *axes)
{
    return axes->array.part_stride ? axes->array.part_stride : axis_stride(axes, AXIS_IQ);
}

enum axis_role vector_role(const struct axes *axes)
{
    return axis_in_role(axes, AXIS_LAYER) == NO_AXIS ? AXIS_RX : AXIS_LAYER;
}

void axes_split(struct axes *axes, size_t axis, uint64_t length, enum axis_role role)
{
    struct array *array = &axes->array;

    for (size_t i = array->axis_count++; i > axis; i--) {
        array->shape[i] = array->shape[i - 1];
        array->stride[i] = array->stride[i - 1];
        axes->roles[i] = axes->roles[i - 1];
    }
    array->shape[axis] /= length;
    array->stride[axis] *= length;
    array->shape[axis + 1] = length;
    axes->roles[axis + 1] = role;
}

/* An axis of length 1 is named only if all are, since the names cover all or the long ones. */
struct axes_text axes_text(const struct axes *axes)
{
    const bool names_all = axis_in_role(axes, AXIS_NONE) == NO_AXIS;
    struct axes_text names = {""};

    for (size_t axis = 0; axis < axes->array.axis_count; axis++)
        if (names_all || axes->array.shape[axis] != 1)
            TEXT_APPEND(names.text, "%s%s", names.text[0] ? "," : "",
                        role_names[axes->roles[axis]]);
    return names;
}
