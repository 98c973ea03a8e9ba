/* Lays out, measures and describes arrays. */
#include "array/array.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"

void array_lay_out(struct array *array, bool is_complex)
{
    array->part_stride = is_complex ? number_size(array->format) : 0;
    array->entry_size = number_size(array->format) * (is_complex ? 2 : 1);

    uint64_t stride = array->entry_size;
    for (size_t i = 0; i < array->axis_count; i++) {
        const size_t axis = array->is_column_major ? i : array->axis_count - 1 - i;

        array->stride[axis] = stride;
        stride *= array->shape[axis];
    }
}

double array_entry_count(const struct array *array)
{
    double count = 1;

    for (size_t i = 0; i < array->axis_count; i++)
        count = array->shape[i] ? count * (double)array->shape[i] : 0;
    return count;
}

double array_size(const struct array *array)
{
    return array_entry_count(array) * (double)array->entry_size;
}

const char *array_type_name(const struct array *array)
{
    const struct number_kind *kind = &number_kinds[array->format.type];

    return array->part_stride ? kind->complex_name : kind->name;
}

bool arrays_are_alike(const struct array *a, const struct array *b)
{
    return a->axis_count == b->axis_count && a->part_stride == b->part_stride &&
           a->format.type == b->format.type && a->format.is_big_endian == b->format.is_big_endian &&
           memcmp(a->shape, b->shape, a->axis_count * sizeof *a->shape) == 0 &&
           memcmp(a->stride, b->stride, a->axis_count * sizeof *a->stride) == 0;
}

struct shape_text array_shape_text(const struct array *array)
{
    struct shape_text shape = {""};

    for (size_t i = 0; i < array->axis_count; i++)
        TEXT_APPEND(shape.text, "%s%" PRIu64, i ? " x " : "", array->shape[i]);
    return array->axis_count ? shape : (struct shape_text){"a single number"};
}
