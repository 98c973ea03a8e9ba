/* Tells which of an array's axes is which. */
#include "io/source/axes.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "runtime/log.h"

/* With this many antennas and under half as many frames, the two may well be swapped. */
#define SUSPECT_ANTENNAS 65

static const char *const role_names[ROLE_COUNT] = {"frame", "subband", "rx",
                                                   "layer", "antenna", "iq"};

struct question {
    const struct array *array;
    const struct source_config *config;
    char subject[1024];         /* such as "trace.mat: 'H' is 32 x 2048" */
    size_t long_axes[MAX_AXES]; /* those not of length 1 that have no role yet */
    size_t long_count;
};

struct shape_text array_shape_text(const struct array *array)
{
    struct shape_text shape = {"a single number"};
    size_t used = 0;

    for (size_t i = 0; i < array->axis_count; i++)
        used += (size_t)snprintf(shape.text + used, sizeof shape.text - used, "%s%" PRIu64,
                                 i ? " x " : "", array->shape[i]);
    return shape;
}

static bool name_axis(const char *name, size_t axis, struct axes *axes, struct error *error)
{
    const size_t length = strcspn(name, ",");

    for (size_t role = 0; role < ROLE_COUNT; role++) {
        if (strlen(role_names[role]) != length || strncmp(name, role_names[role], length) != 0)
            continue;
        if (axes->of[role] != NO_AXIS)
            return reject(error, "--axes names '%s' twice", role_names[role]);
        axes->of[role] = axis;
        return true;
    }
    return reject(error, "--axes: '%.*s' is not frame, subband, rx, layer, antenna or iq",
                  (int)length, name);
}

/* The names may cover all the axes, or leave out those of length 1. */
static bool follow_names(const struct question *question, struct axes *axes, struct error *error)
{
    const char *name = question->config->axes;
    size_t count = 1;

    for (const char *c = name; *c; c++)
        count += *c == ',';
    const bool names_all = count == question->array->axis_count;
    if (!names_all && count != question->long_count)
        return reject(error, "%s, and --axes names %zu ax%ss", question->subject, count,
                      count == 1 ? "i" : "e");

    for (size_t i = 0; i < count; i++, name += strcspn(name, ",") + 1)
        if (!name_axis(name, names_all ? i : question->long_axes[i], axes, error))
            return false;
    if (axes->of[AXIS_RX] != NO_AXIS && axes->of[AXIS_LAYER] != NO_AXIS)
        return reject(error, "--axes names both rx and layer; an array holds either channel "
                             "matrices or the layers that were made from them");
    return axes->of[AXIS_ANTENNA] != NO_AXIS || reject(error, "--axes must name an antenna axis");
}

static size_t count_of_length(const struct question *question, uint64_t length)
{
    size_t count = 0;

    for (size_t i = 0; length > 0 && i < question->long_count; i++)
        count += question->array->shape[question->long_axes[i]] == length;
    return count;
}

/* The last of the long axes that has this length, or else the very last. */
static size_t take_axis(struct question *question, uint64_t length)
{
    const bool is_there = count_of_length(question, length) > 0;
    size_t i = question->long_count - 1;

    while (is_there && question->array->shape[question->long_axes[i]] != length)
        i--;
    const size_t axis = question->long_axes[i];
    for (question->long_count--; i < question->long_count; i++)
        question->long_axes[i] = question->long_axes[i + 1];
    return axis;
}

static void warn_of_doubts(const struct question *question, const struct axes *axes)
{
    const uint64_t antennas = axis_length(question->array, axes, AXIS_ANTENNA);
    const uint64_t frames = axis_length(question->array, axes, AXIS_FRAME);
    const bool is_wide = axes->of[AXIS_SUBBAND] != NO_AXIS;

    if (is_wide && axes->of[AXIS_SUBBAND] > axes->of[AXIS_ANTENNA] &&
        !question->config->subcarrier_count)
        log_warning("%s, read as %" PRIu64 " frames; if subbands come first, pass --axes "
                    "subband,antenna,frame",
                    question->subject, frames);
    if (question->config->antenna_count || antennas > question->config->max_antennas)
        return;
    if (axes->of[AXIS_FRAME] != NO_AXIS && frames > 0 &&
        (is_wide || antennas >= SUSPECT_ANTENNAS) && frames < antennas / 2)
        log_warning("%s, read as %" PRIu64 " antennas; if antennas come first, pass --axes "
                    "antenna,%sframe",
                    question->subject, antennas, is_wide ? "subband," : "");
}

/* Whether the one long axis that is left beside the antennas is that of the subbands. */
static bool is_one_wide_frame(const struct question *question, const struct axes *axes)
{
    const struct array *array = question->array;
    const uint64_t length = array->shape[question->long_axes[0]];

    if (question->config->subcarrier_count)
        return length == question->config->subcarrier_count &&
               (!question->config->antenna_count ||
                question->config->antenna_count == axis_length(array, axes, AXIS_ANTENNA));
    if (array->axis_count != 3 || array->shape[0] != 1 || axes->of[AXIS_ANTENNA] != 2 ||
        length > SOURCE_MAX_SUBCARRIERS)
        return false;
    log_warning("%s, read as one frame of %" PRIu64 " subbands; if those are frames, pass --axes "
                "frame,antenna",
                question->subject, length);
    return true;
}

static bool follow_shape(struct question *question, struct axes *axes, struct error *error)
{
    const struct source_config *config = question->config;
    const bool is_wide = question->long_count == 3;
    const uint64_t row_length = (uint64_t)config->subcarrier_count * config->antenna_count;
    uint64_t wanted = config->antenna_count;

    if (question->long_count < 1 || question->long_count > 3)
        return reject(
            error, "%s, and it must be frames x antennas, or frames x subbands x antennas%s",
            question->subject,
            question->long_count ? "; name other axes, as in --axes frame,subband,rx,antenna" : "");
    if (!is_wide && config->subcarrier_count > 1 &&
        question->array->shape[question->long_axes[question->long_count - 1]] == row_length)
        wanted = row_length;
    else if (count_of_length(question, wanted) > 1)
        return reject(error, "%s, so --antennas fits %s", question->subject,
                      is_wide ? "several axes; name them, as in --axes frame,subband,antenna"
                              : "both axes; pass --axes frame,antenna or --axes antenna,frame");

    if (is_wide && !wanted && count_of_length(question, config->subcarrier_count) == 1)
        axes->of[AXIS_SUBBAND] = take_axis(question, config->subcarrier_count);
    axes->of[AXIS_ANTENNA] = take_axis(question, wanted);
    if (question->long_count == 2 && axes->of[AXIS_ANTENNA] < question->long_axes[0] &&
        count_of_length(question, config->subcarrier_count) != 1)
        return reject(error,
                      "%s with its antennas first, so the rest may be in either order; pass --axes "
                      "antenna,subband,frame or --axes antenna,frame,subband",
                      question->subject);
    if (question->long_count == 2 ||
        (!is_wide && question->long_count == 1 && is_one_wide_frame(question, axes)))
        axes->of[AXIS_SUBBAND] = take_axis(question, config->subcarrier_count);
    if (question->long_count == 1)
        axes->of[AXIS_FRAME] = take_axis(question, 0);
    warn_of_doubts(question, axes);
    return true;
}

/* A table has just two axes, so a row may hold one subband after another. */
static void find_fold(const struct question *question, struct axes *axes)
{
    const struct source_config *config = question->config;
    const uint64_t length = axis_length(question->array, axes, AXIS_ANTENNA);

    if (axes->of[AXIS_SUBBAND] == NO_AXIS && config->subcarrier_count > 0 &&
        length == (uint64_t)config->subcarrier_count * config->antenna_count && length > 0)
        axes->fold = config->subcarrier_count;
}

static bool check_options(const struct question *question, const struct axes *axes,
                          struct error *error)
{
    const struct source_config *config = question->config;
    const struct array *array = question->array;

    if (axes->of[AXIS_IQ] != NO_AXIS &&
        (array->is_complex || axis_length(array, axes, AXIS_IQ) != 2))
        return reject(error, "%s, and an iq axis needs real numbers and a length of 2",
                      question->subject);
    if (config->antenna_count && config->antenna_count != axis_length(array, axes, AXIS_ANTENNA))
        return reject(error, "%s, so %s has the %u of --antennas%s", question->subject,
                      config->axes ? "the antenna axis is not what" : "no axis",
                      config->antenna_count,
                      axis_length(array, axes, AXIS_ANTENNA) % config->antenna_count
                          ? ""
                          : "; if a row holds one subband after another, pass --subbands too");
    if (config->subcarrier_count &&
        config->subcarrier_count != axis_length(array, axes, AXIS_SUBBAND))
        return reject(error, "%s, so no subband axis has the %u of --subbands; %s",
                      question->subject, config->subcarrier_count,
                      config->antenna_count
                          ? "a table needs a whole frame in each row"
                          : "if a row holds one subband after another, pass --antennas too");
    if (config->rx_count && config->rx_count != axis_length(array, axes, AXIS_RX))
        return reject(
            error,
            "%s, so no rx axis has the %u of --rx; name one, as in --axes frame,subband,rx,antenna",
            question->subject, config->rx_count);
    return true;
}

static bool count_layers(const struct question *question, struct axes *axes, struct error *error)
{
    const unsigned wanted = question->config->layer_count;
    const uint64_t length = axis_length(question->array, axes, AXIS_LAYER);

    if (axes->of[AXIS_LAYER] == NO_AXIS)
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

static bool check_limits(const struct question *question, const struct axes *axes,
                         struct error *error)
{
    const struct source_config *config = question->config;
    const uint64_t antennas = axis_length(question->array, axes, AXIS_ANTENNA);
    const uint64_t subbands = axis_length(question->array, axes, AXIS_SUBBAND);
    const uint64_t vectors = axis_length(question->array, axes, vector_role(axes));
    const char *remedy = axes->of[AXIS_SUBBAND] == NO_AXIS
                             ? "; if antennas come first, pass --axes antenna,frame"
                             : "; if the axes are in another order, name them with --axes";

    if (config->axes || axes->of[AXIS_FRAME] == NO_AXIS)
        remedy = "";
    if (antennas < config->min_antennas || antennas > config->max_antennas)
        return reject(error, "%s, and %" PRIu64 " antennas is outside the limits of %u to %u%s",
                      question->subject, antennas, config->min_antennas, config->max_antennas,
                      remedy);
    if (subbands < 1 || subbands > SOURCE_MAX_SUBCARRIERS)
        return reject(error, "%s, and %" PRIu64 " subbands is outside the limits of 1 to %d%s",
                      question->subject, subbands, SOURCE_MAX_SUBCARRIERS, remedy);
    if (vectors < 1 || vectors > SOURCE_MAX_ENTRIES / (subbands * antennas))
        return reject(error, "%s, and a frame's entries are outside the limits of 1 to %d",
                      question->subject, SOURCE_MAX_ENTRIES);
    return axis_length(question->array, axes, AXIS_FRAME) > 0 ||
           reject(error, "%s, so it holds no frames", question->subject);
}

static bool is_square(const struct array *array, const struct source_config *config)
{
    return array->axis_count == 2 && array->shape[0] == array->shape[1] &&
           array->shape[0] >= config->min_antennas && array->shape[0] <= config->max_antennas;
}

bool array_find_axes(const struct array *array, const char *name,
                     const struct source_config *config, struct axes *axes, struct error *error)
{
    struct question question = {array, config};

    snprintf(question.subject, sizeof question.subject, "%s: %s is %.200s", name, array->title,
             array_shape_text(array).text);
    for (size_t i = 0; i < array->axis_count; i++)
        if (array->shape[i] != 1)
            question.long_axes[question.long_count++] = i;

    *axes = (struct axes){{NO_AXIS, NO_AXIS, NO_AXIS, NO_AXIS, NO_AXIS, NO_AXIS}, .fold = 1};
    if (config->is_matrix && !is_square(array, config))
        return reject(error, "%s, and it must be antennas x antennas, from %u to %u",
                      question.subject, config->min_antennas, config->max_antennas);
    if (config->axes && !follow_names(&question, axes, error))
        return false;
    if (!array->is_complex && axes->of[AXIS_IQ] == NO_AXIS && !config->is_matrix)
        return reject(error,
                      "%s real numbers, and a channel is complex; if real and imaginary parts "
                      "lie along an axis, name it iq, as in --axes frame,%santenna,iq",
                      question.subject, question.long_count > 3 ? "subband," : "");
    if (!config->axes && !follow_shape(&question, axes, error))
        return false;
    find_fold(&question, axes);
    return check_options(&question, axes, error) && check_limits(&question, axes, error) &&
           count_layers(&question, axes, error);
}
