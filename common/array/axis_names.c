/* The names may cover all the axes, or leave out those of length 1. Where there are more, an axis
 * holds several in a row, and the options give the lengths to cut it by. */
#include "array/axis_names.h"

#include <string.h>

#define MOST_TO_CUT 8 /* names */

struct names {
    size_t count;
    enum axis_role roles[MAX_AXES];
};

static bool has_role(const struct names *names, enum axis_role role)
{
    for (size_t i = 0; i < names->count; i++)
        if (names->roles[i] == role)
            return true;
    return false;
}

static bool add_name(struct names *names, const char *name, size_t length, struct error *error)
{
    enum axis_role role = AXIS_USER;

    while (role < ROLE_COUNT &&
           (strlen(role_names[role]) != length || strncmp(name, role_names[role], length) != 0))
        role++;
    if (role == ROLE_COUNT)
        return reject(
            error, "--axes: '%.*s' is not user, frame, symbol, subband, rx, layer, antenna or iq",
            (int)length, name);
    if (role != AXIS_ANTENNA && role != AXIS_USER && has_role(names, role))
        return reject(error, "--axes names '%s' twice", role_names[role]);
    if (names->count == MAX_AXES)
        return reject(error, "--axes names over %d axes", MAX_AXES);
    names->roles[names->count++] = role;
    return true;
}

static bool parse_names(const char *text, struct names *names, struct error *error)
{
    do {
        const size_t length = strcspn(text, ",");

        if (!add_name(names, text, length, error))
            return false;
        text += length;
    } while (*text++);
    return !has_role(names, AXIS_RX) || !has_role(names, AXIS_LAYER) ||
           reject(error, "--axes names both rx and layer; an array holds either channel "
                         "matrices or the layers that were made from them");
}

/* 0 if the options do not say. Antennas with no subband axis may hold the subbands too. */
static uint64_t stated_length(const struct names *names, enum axis_role role,
                              const struct frame_config *config)
{
    const bool holds_subbands = config->subcarrier_count && !has_role(names, AXIS_SUBBAND);
    const uint64_t lengths[ROLE_COUNT] = {
        [AXIS_SUBBAND] = config->subcarrier_count,
        [AXIS_RX] = config->rx_count,
        [AXIS_ANTENNA] = config->antenna_count * (holds_subbands ? config->subcarrier_count : 1),
        [AXIS_IQ] = 2,
    };

    return lengths[role];
}

/* Cuts an axis into so many, from this name on. One of them may have whatever length is left. */
static bool cut_axis(struct axes *axes, size_t axis, const struct names *names, size_t first,
                     size_t count, const struct frame_config *config)
{
    uint64_t lengths[MOST_TO_CUT];
    uint64_t left = axes->array.shape[axis];
    size_t free_count = 0;

    for (size_t i = 0; i < count; i++) {
        lengths[i] = stated_length(names, names->roles[first + i], config);
        free_count += lengths[i] == 0;
        if (lengths[i] && left % lengths[i] != 0)
            return false;
        left /= lengths[i] ? lengths[i] : 1;
    }
    if (free_count > 1 || (free_count == 0 ? left != 1 : left < 2))
        return false;
    /* Parts lie side by side in a row, unless the row is known to hold just the antennas. */
    if (count == 2 && names->roles[first] == AXIS_FRAME && names->roles[first + 1] == AXIS_IQ &&
        !config->antenna_count)
        return false;
    axes->roles[axis] = names->roles[first];
    for (size_t i = count - 1; i > 0; i--)
        axes_split(axes, axis, lengths[i] ? lengths[i] : left, names->roles[first + i]);
    return true;
}

/* Bit k of `ends` is set if name k is the last of its axis. */
static bool cut_axes(struct axes *axes, const struct names *names, unsigned ends,
                     const struct frame_config *config)
{
    size_t first = 0;

    for (size_t axis = 0; axis < axes->array.axis_count; axis++) {
        if (axes->array.shape[axis] == 1)
            continue;
        if (first == names->count)
            return false;

        const size_t count = 1 + (size_t)__builtin_ctz(ends >> first);
        if (!cut_axis(axes, axis, names, first, count, config))
            return false;
        first += count;
        axis += count - 1;
    }
    return first == names->count;
}

/* Whether there is just one way to cut. */
static bool find_cut(struct axes *axes, const struct names *names,
                     const struct frame_config *config)
{
    const struct axes whole = *axes;
    struct axes found = whole;
    size_t way_count = 0;

    if (names->count > MOST_TO_CUT || whole.array.axis_count + names->count > MAX_AXES)
        return false;
    for (unsigned ends = 1U << names->count >> 1; ends < 1U << names->count; ends++) {
        struct axes trial = whole;

        if (cut_axes(&trial, names, ends, config) && way_count++ == 0)
            found = trial;
    }
    *axes = way_count == 1 ? found : whole;
    return way_count == 1;
}

bool axes_follow_names(struct axes *axes, const struct frame_config *config, const char *subject,
                       struct error *error)
{
    const struct array *array = &axes->array;
    struct names names = {0};
    size_t long_count = 0;

    if (!parse_names(config->axes, &names, error))
        return false;
    for (size_t axis = 0; axis < array->axis_count; axis++)
        long_count += array->shape[axis] != 1;

    /* The names for one column are more likely those of its cut than of its two axes. */
    const bool names_all = names.count == array->axis_count;
    const bool may_cut =
        names.count > long_count && (!names_all || (long_count == 1 && config->antenna_count));
    if (!(may_cut && find_cut(axes, &names, config))) {
        if (!names_all && names.count != long_count)
            return reject(
                error, "%s, and --axes names %zu ax%ss%s", subject, names.count,
                names.count == 1 ? "i" : "e",
                may_cut ? "; an axis is cut into several only where --antennas, --subbands and "
                          "--rx give lengths that fit it in just one way"
                        : "");
        for (size_t axis = 0, next = 0; axis < array->axis_count; axis++)
            if (names_all || array->shape[axis] != 1)
                axes->roles[axis] = names.roles[next++];
    }
    return has_role(&names, AXIS_ANTENNA) || reject(error, "--axes must name an antenna axis");
}
