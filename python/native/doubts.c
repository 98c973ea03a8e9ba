/* The commands' warnings that a channel may be misread. */
#include <stdlib.h>

#include "advice/axis_guess.h"
#include "end.h"

void end_survey(struct end *end)
{
    if (end->survey)
        survey_conclude(end->survey, CHANNEL_NAME, &end->findings);
    free(end->survey);
    end->survey = NULL;
}

const char *native_take_doubt(struct end *end, bool is_last)
{
    if (is_last)
        end_survey(end);
    return end->told_count < end->findings.doubt_count
               ? end->findings.doubts[end->told_count++].text
               : NULL;
}

static double read_part(void *bytes, struct number_format format, uint64_t at)
{
    return number_read(format, (const uint8_t *)bytes + (ptrdiff_t)at);
}

size_t native_find_antennas(const struct native_array *array, double likeness[3])
{
    const struct number_format format = {array->is_double ? NUMBER_F64 : NUMBER_F32,
                                         array->is_big_endian};
    const struct frame_config config = {.min_antennas = NTCQ_MIN_ANTENNAS,
                                        .max_antennas = NTCQ_MAX_ANTENNAS};
    struct axes axes = {{3, .part_stride = number_size(format), .format = format}};
    struct likeness measured[MAX_AXES];

    for (size_t i = 0; i < 3; i++) {
        axes.array.shape[i] = array->shape[i];
        axes.array.stride[i] = (uint64_t)array->strides[i];
    }
    likeness_measure(&axes, read_part, (void *)array->bytes, measured);
    for (size_t i = 0; i < 3; i++)
        likeness[i] = measured[i].any_phase;
    return axes_guess(&axes, measured, &config) ? axis_in_role(&axes, AXIS_ANTENNA) : 2;
}
