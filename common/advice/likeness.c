/* Reads a block of an array, and correlates its slices. */
#include "advice/likeness.h"

#include <math.h>
#include <stdlib.h>

#include "base/median.h"
#include "frame/overlap.h"

#define MOST_ENTRIES (1 << 16)

/* Its axes go from the one that varies fastest in the file to the slowest. */
struct block {
    size_t axis_count;
    size_t axis[MAX_AXES]; /* the array's */
    uint64_t length[MAX_AXES];
    size_t entry_count;

    float complex entries[MOST_ENTRIES];

    /* Of the axis in hand, which is at most half the block. */
    float complex correlations[MOST_ENTRIES / 2];
    double values[MOST_ENTRIES / 2];
};

static void add_axis(struct block *block, const struct array *array, size_t axis)
{
    size_t i = block->axis_count++;

    for (; i > 0 && array->stride[block->axis[i - 1]] > array->stride[axis]; i--)
        block->axis[i] = block->axis[i - 1];
    block->axis[i] = axis;
}

static void shape_block(struct block *block, const struct axes *axes)
{
    for (size_t i = 0; i < axes->array.axis_count; i++)
        if (axes->array.shape[i] > 1 && axes->roles[i] != AXIS_IQ)
            add_axis(block, &axes->array, i);
    for (size_t i = 0; i < block->axis_count; i++)
        block->length[i] = axes->array.shape[block->axis[i]];

    for (;;) {
        size_t longest = 0;

        block->entry_count = 1;
        for (size_t i = 0; i < block->axis_count; i++) {
            block->entry_count *= block->length[i];
            longest = block->length[i] >= block->length[longest] ? i : longest;
        }
        if (block->entry_count <= MOST_ENTRIES)
            return;
        block->length[longest] /= 2;
    }
}

static void read_block(struct block *block, const struct axes *axes, part_reader *read,
                       void *context)
{
    const struct array *array = &axes->array;
    const uint64_t part_stride = axes_part_stride(axes);

    for (size_t part = 0; part < (part_stride ? 2 : 1); part++) {
        for (size_t entry = 0; entry < block->entry_count; entry++) {
            uint64_t at = array->offset + part * part_stride;

            for (size_t i = 0, rest = entry; i < block->axis_count; rest /= block->length[i++]) {
                const size_t axis = block->axis[i];
                const uint64_t start = (array->shape[axis] - block->length[i]) / 2;

                at += (start + rest % block->length[i]) * array->stride[axis];
            }

            const float value = (float)read(context, array->format, at);
            ((float *)block->entries)[2 * entry + part] = isfinite(value) ? value : 0;
        }
    }
}

/* Of the correlations' parts along a phase, or for 0 of their magnitudes. */
static double median_along(struct block *block, size_t count, float complex phase)
{
    for (size_t i = 0; i < count; i++)
        block->values[i] = phase == 0 ? cabsf(block->correlations[i])
                                      : crealf(block->correlations[i] * conjf(phase));
    return median_of(block->values, count);
}

/* Along the axis whose neighbours are `step` entries apart. */
static struct likeness correlate(struct block *block, size_t step, size_t length)
{
    float complex sum = 0;
    size_t count = 0;

    for (size_t slice = 0; slice + 1 < length; slice++) {
        struct overlap pair = {0};

        for (size_t run = slice * step; run < block->entry_count; run += length * step)
            for (size_t i = run; i < run + step; i++)
                overlap_add(&pair, block->entries[i], block->entries[i + step]);
        if (pair.energy > 0 && pair.other_energy > 0)
            sum += block->correlations[count++] =
                (float complex)((pair.re + I * pair.im) / sqrt(pair.energy * pair.other_energy));
    }
    return (struct likeness){median_along(block, count, 0),
                             median_along(block, count, cexpf(I * cargf(sum))),
                             median_along(block, count, 1)};
}

void likeness_measure(const struct axes *axes, part_reader *read, void *context,
                      struct likeness likeness[MAX_AXES])
{
    struct block *block = read ? calloc(1, sizeof *block) : NULL;

    for (size_t i = 0; i < MAX_AXES; i++)
        likeness[i] = (struct likeness){NAN, NAN, NAN};
    if (block) {
        shape_block(block, axes);
        read_block(block, axes, read, context);
        /* A lone axis has slices of one entry, which are all alike. */
        for (size_t i = 0, step = 1; block->axis_count > 1 && i < block->axis_count;
             step *= block->length[i++])
            likeness[block->axis[i]] = correlate(block, step, block->length[i]);
    }
    free(block);
}
