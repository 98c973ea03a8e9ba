/* Finds the frames and the antennas among an array's axes. */
#include <inttypes.h>
#include <string.h>

#include "io/source_formats.h"
#include "runtime/log.h"

/* With this many antennas and under half as many frames, the two may well be swapped. */
#define SUSPECT_ANTENNAS 65

struct question {
    const struct array *array;
    const struct source_config *config;
    char subject[1024];         /* such as "trace.mat: 'H' is 32 x 2048" */
    size_t long_axes[MAX_AXES]; /* those not of length 1 */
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

static bool name_axis(const struct question *question, const char *name, size_t axis,
                      struct axes *axes, struct error *error)
{
    const int length = (int)strcspn(name, ",");
    const struct {
        const char *name;
        size_t *role;
    } roles[] = {
        {"frame", &axes->frame}, {"antenna", &axes->antenna}, {"iq", &axes->iq}, {"subband", NULL}};

    for (size_t i = 0; i < sizeof roles / sizeof *roles; i++) {
        if (strlen(roles[i].name) != (size_t)length ||
            strncmp(name, roles[i].name, (size_t)length) != 0)
            continue;
        if (!roles[i].role)
            return question->array->shape[axis] == 1 ||
                   reject(error, "%s, and there can be only one subband; save one at a time",
                          question->subject);
        if (*roles[i].role != NO_AXIS)
            return reject(error, "--axes names '%s' twice", roles[i].name);
        *roles[i].role = axis;
        return true;
    }
    return reject(error, "--axes: '%.*s' is not frame, subband, antenna or iq", length, name);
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
        if (!name_axis(question, name, names_all ? i : question->long_axes[i], axes, error))
            return false;
    return axes->antenna != NO_AXIS || reject(error, "--axes must name an antenna axis");
}

static bool follow_shape(const struct question *question, struct axes *axes, struct error *error)
{
    const uint64_t *shape = question->array->shape;
    const unsigned wanted = question->config->antenna_count;

    if (question->long_count < 1 || question->long_count > 2)
        return reject(error, "%s, and it must be frames x antennas%s", question->subject,
                      question->long_count ? "; save one subband at a time" : "");
    axes->antenna = question->long_axes[question->long_count - 1];
    if (question->long_count == 1)
        return true;

    axes->frame = question->long_axes[0];
    const uint64_t rows = shape[axes->frame];
    const uint64_t columns = shape[axes->antenna];
    if (wanted && wanted == rows && wanted == columns)
        return reject(error,
                      "%s, so --antennas fits both axes; pass --axes frame,antenna or "
                      "--axes antenna,frame",
                      question->subject);
    if (wanted && wanted == rows)
        *axes = (struct axes){axes->antenna, axes->frame, NO_AXIS};
    if (!wanted && rows > 0 && columns >= SUSPECT_ANTENNAS &&
        columns <= question->config->max_antennas && rows < columns / 2)
        log_warning("%s, read as %" PRIu64
                    " antennas; if antennas come first, pass --axes antenna,frame",
                    question->subject, columns);
    return true;
}

static bool check_axes(const struct question *question, const struct axes *axes,
                       struct error *error)
{
    const struct source_config *config = question->config;
    const uint64_t *shape = question->array->shape;
    const uint64_t antenna_count = shape[axes->antenna];

    if (axes->iq != NO_AXIS && (question->array->is_complex || shape[axes->iq] != 2))
        return reject(error, "%s, and an iq axis needs real numbers and a length of 2",
                      question->subject);
    if (config->antenna_count && config->antenna_count != antenna_count)
        return reject(error, "%s, so %s has the %u of --antennas", question->subject,
                      config->axes ? "the antenna axis is not what" : "no axis",
                      config->antenna_count);
    if (antenna_count < config->min_antennas || antenna_count > config->max_antennas)
        return reject(error, "%s, and %" PRIu64 " antennas is outside the limits of %u to %u%s",
                      question->subject, antenna_count, config->min_antennas, config->max_antennas,
                      config->axes || axes->frame == NO_AXIS
                          ? ""
                          : "; if antennas come first, pass --axes antenna,frame");
    return axes->frame == NO_AXIS || shape[axes->frame] > 0 ||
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

    *axes = (struct axes){NO_AXIS, NO_AXIS, NO_AXIS};
    if (config->is_matrix && !is_square(array, config))
        return reject(error, "%s, and it must be antennas x antennas, from %u to %u",
                      question.subject, config->min_antennas, config->max_antennas);
    if (config->axes && !follow_names(&question, axes, error))
        return false;
    if (!array->is_complex && axes->iq == NO_AXIS && !config->is_matrix)
        return reject(error,
                      "%s real numbers, and a channel is complex; if real and imaginary parts "
                      "lie along an axis, name it iq, as in --axes frame,antenna,iq",
                      question.subject);
    return (config->axes || follow_shape(&question, axes, error)) &&
           check_axes(&question, axes, error);
}
