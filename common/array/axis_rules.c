/* The default order of the axes, how the options change it, and the limits. */
#include "array/axis_rules.h"

#include <inttypes.h>

#include "array/axis_names.h"
#include "ntcq.h"

struct question {
    struct axes *axes;
    const struct frame_config *config;
    const char *subject;
    size_t long_axes[MAX_AXES]; /* those not of length 1 that have no role yet */
    size_t long_count;
};

static size_t count_of_length(const struct question *question, uint64_t length)
{
    size_t count = 0;

    for (size_t i = 0; length > 0 && i < question->long_count; i++)
        count += question->axes->array.shape[question->long_axes[i]] == length;
    return count;
}

/* Gives the role to the last of the long axes that has this length, or else to the very last. */
static void take_axis(struct question *question, uint64_t length, enum axis_role role)
{
    const bool is_there = count_of_length(question, length) > 0;
    size_t i = question->long_count - 1;

    while (is_there && question->axes->array.shape[question->long_axes[i]] != length)
        i--;
    question->axes->roles[question->long_axes[i]] = role;
    for (question->long_count--; i < question->long_count; i++)
        question->long_axes[i] = question->long_axes[i + 1];
}

/* Whether the one long axis that is left beside the antennas is that of the subbands. */
static bool is_one_wide_frame(const struct question *question)
{
    const struct axes *axes = question->axes;
    const uint64_t length = axes->array.shape[question->long_axes[0]];

    if (question->config->subcarrier_count)
        return length == question->config->subcarrier_count &&
               (!question->config->antenna_count ||
                question->config->antenna_count == axis_length(axes, AXIS_ANTENNA));
    return axes->array.axis_count == 3 && axes->array.shape[0] == 1 &&
           axes->roles[2] == AXIS_ANTENNA && length <= NTCQ_MAX_SUBCARRIERS;
}

static bool follow_shape(struct question *question, struct error *error)
{
    const struct frame_config *config = question->config;
    const bool is_wide = question->long_count == 3;
    const uint64_t row_length = (uint64_t)config->subcarrier_count * config->antenna_count;
    uint64_t wanted = config->antenna_count;

    if (question->long_count < 1 || question->long_count > 3)
        return reject(error,
                      "%s, and unless its axes are named it must be frames x antennas, or frames x "
                      "subbands x antennas",
                      question->subject);
    if (!is_wide && config->subcarrier_count > 1 &&
        question->axes->array.shape[question->long_axes[question->long_count - 1]] == row_length)
        wanted = row_length;
    else if (count_of_length(question, wanted) > 1)
        return reject(error, "%s, so --antennas fits %s axes", question->subject,
                      is_wide ? "several" : "both");

    if (is_wide && !wanted && count_of_length(question, config->subcarrier_count) == 1)
        take_axis(question, config->subcarrier_count, AXIS_SUBBAND);
    take_axis(question, wanted, AXIS_ANTENNA);
    if (question->long_count == 2 &&
        axis_in_role(question->axes, AXIS_ANTENNA) < question->long_axes[0] &&
        count_of_length(question, config->subcarrier_count) != 1)
        return reject(error, "%s with its antennas first, so the rest may be in either order",
                      question->subject);
    if (question->long_count == 2 ||
        (!is_wide && question->long_count == 1 && is_one_wide_frame(question)))
        take_axis(question, config->subcarrier_count, AXIS_SUBBAND);
    if (question->long_count == 1)
        take_axis(question, 0, AXIS_FRAME);
    return true;
}

/* A table has just two axes, so a row may hold one subband after another. */
static void unfold_subbands(struct axes *axes, const struct frame_config *config)
{
    const size_t axis = axis_in_role(axes, AXIS_ANTENNA);
    const uint64_t length = axes->array.shape[axis];

    if (axis_in_role(axes, AXIS_SUBBAND) == NO_AXIS && config->subcarrier_count > 1 &&
        length == (uint64_t)config->subcarrier_count * config->antenna_count && length > 0 &&
        axes->array.axis_count < MAX_AXES) {
        axes->roles[axis] = AXIS_SUBBAND;
        axes_split(axes, axis, config->antenna_count, AXIS_ANTENNA);
    }
}

static bool check_options(const struct question *question, struct error *error)
{
    const struct frame_config *config = question->config;
    const struct axes *axes = question->axes;
    const uint64_t antennas = axis_length(axes, AXIS_ANTENNA);

    if (axis_in_role(axes, AXIS_IQ) != NO_AXIS &&
        (axes->array.part_stride || axis_length(axes, AXIS_IQ) != 2))
        return reject(error, "%s, and an iq axis needs real numbers and a length of 2",
                      question->subject);
    if (config->antenna_count && config->antenna_count != antennas)
        return reject(
            error, "%s, so %s has the %u of --antennas%s", question->subject,
            config->axes ? "the antenna axis is not what" : "no axis", config->antenna_count,
            antennas % config->antenna_count || axis_in_role(axes, AXIS_SUBBAND) != NO_AXIS ? ""
            : axis_in_role(axes, AXIS_FRAME) == NO_AXIS
                ? "; if it holds one frame after another, pass --axes frame,antenna too"
                : "; if a row holds one subband after another, pass --subbands too");
    if (config->subcarrier_count && config->subcarrier_count != axis_length(axes, AXIS_SUBBAND))
        return reject(error, "%s, so no subband axis has the %u of --subbands%s", question->subject,
                      config->subcarrier_count,
                      config->antenna_count || antennas % config->subcarrier_count ||
                              axis_in_role(axes, AXIS_SUBBAND) != NO_AXIS
                          ? ""
                          : "; if a row holds one subband after another, pass --antennas too");
    return !config->rx_count || config->rx_count == axis_length(axes, AXIS_RX) ||
           reject(error, "%s, so no rx axis has the %u of --rx", question->subject,
                  config->rx_count);
}

static bool count_layers(const struct question *question, struct error *error)
{
    struct axes *axes = question->axes;
    const unsigned wanted = question->config->layer_count;
    const uint64_t length = axis_length(axes, AXIS_LAYER);

    if (vector_role(axes) != AXIS_LAYER)
        return true;
    if (wanted > length)
        return reject(error, "%s, so its layer axis has fewer than the %u of --layers",
                      question->subject, wanted);
    axes->layer_count = wanted ? wanted : length;
    return axes->layer_count <= NTCQ_MAX_LAYERS ||
           reject(error,
                  "%s, and %" PRIu64
                  " layers is over the limit of %d; --layers R takes the first R",
                  question->subject, length, NTCQ_MAX_LAYERS);
}

static bool check_limits(const struct question *question, struct error *error)
{
    const struct frame_config *config = question->config;
    const struct axes *axes = question->axes;
    const uint64_t antennas = axis_length(axes, AXIS_ANTENNA);
    const uint64_t subbands = axis_length(axes, AXIS_SUBBAND);
    const double vectors =
        (double)axis_length(axes, vector_role(axes)) * (double)axis_length(axes, AXIS_SYMBOL);

    if (antennas < config->min_antennas || antennas > config->max_antennas)
        return reject(error, "%s, and %" PRIu64 " antennas is outside the limits of %u to %u",
                      question->subject, antennas, config->min_antennas, config->max_antennas);
    if (subbands < 1 || subbands > NTCQ_MAX_SUBCARRIERS)
        return reject(error, "%s, and %" PRIu64 " subbands is outside the limits of 1 to %d",
                      question->subject, subbands, NTCQ_MAX_SUBCARRIERS);
    if (vectors < 1 || vectors * (double)(subbands * antennas) > NTCQ_MAX_ENTRIES)
        return reject(error, "%s, and a frame's entries are outside the limits of 1 to %d",
                      question->subject, NTCQ_MAX_ENTRIES);
    return (axis_length(axes, AXIS_FRAME) > 0 && axis_length(axes, AXIS_USER) > 0) ||
           reject(error, "%s, so it holds no frames", question->subject);
}

static bool is_square(const struct array *array, const struct frame_config *config)
{
    return array->axis_count == 2 && array->shape[0] == array->shape[1] &&
           array->shape[0] >= config->min_antennas && array->shape[0] <= config->max_antennas;
}

bool axes_find(struct axes *axes, const struct frame_config *config, const char *subject,
               struct error *error)
{
    struct question question = {axes, config, subject};

    for (size_t i = 0; i < axes->array.axis_count; i++)
        if (axes->array.shape[i] != 1)
            question.long_axes[question.long_count++] = i;

    if (config->content == CONTENT_MATRIX && !is_square(&axes->array, config))
        return reject(error, "%s, and it must be antennas x antennas, from %u to %u", subject,
                      config->min_antennas, config->max_antennas);
    if (config->axes && !axes_follow_names(axes, config, subject, error))
        return false;
    if (!axes_part_stride(axes) && axis_in_role(axes, AXIS_IQ) == NO_AXIS &&
        config->content != CONTENT_MATRIX)
        return reject(error,
                      "%s real numbers, and a channel is complex: amplitudes alone give no beam",
                      subject);
    if (!config->axes && !follow_shape(&question, error))
        return false;
    unfold_subbands(axes, config);
    return check_options(&question, error) && check_limits(&question, error) &&
           count_layers(&question, error);
}
