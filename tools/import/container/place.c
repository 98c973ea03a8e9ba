/* Steps from a container into one of its parts. */
#include "import/container/place.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"

static bool is_full(const struct place *place)
{
    return strlen(place->name) + 1 == sizeof place->name;
}

struct place place_of_member(const struct place *parent, char separator, const char *name)
{
    struct place place = *parent;

    if (parent->name[0])
        TEXT_APPEND(place.name, "%c", separator);
    TEXT_APPEND(place.name, "%s", name);
    place.depth++;
    place.is_inner |= separator == '.' && parent->name[0];
    place.has_no_room |= is_full(&place);
    return place;
}

/* Whether the name, or the second of a pair, begins so. */
static bool begins(const char *wanted, const char *start)
{
    const char *comma = strchr(wanted, ',');

    return strncmp(wanted, start, strlen(start)) == 0 ||
           (comma && strncmp(comma + 1, start, strlen(start)) == 0);
}

static void push_axes(struct place *place, const struct array *elements, uint64_t index)
{
    struct array *stack = &place->stack;
    const size_t outer_count = stack->axis_count;
    uint64_t count = 1;

    for (size_t i = 0; i < elements->axis_count; count *= elements->shape[i++]) {
        place->has_no_room |= stack->axis_count == MAX_AXES;
        if (elements->shape[i] == 1 || place->has_no_room)
            continue;
        stack->shape[stack->axis_count] = elements->shape[i];
        stack->stride[stack->axis_count++] = count;
    }
    for (size_t i = 0; i < outer_count; i++)
        stack->stride[i] *= count;
    place->position = place->position * count + index;
}

struct place place_of_element(const struct place *parent, const struct array *elements,
                              const char *brackets, uint64_t index, const char *wanted)
{
    struct place place = *parent;

    TEXT_APPEND(place.name, "%c%" PRIu64 "%c", brackets[0], index + 1, brackets[1]);
    if (!wanted || is_full(&place) || !begins(wanted, place.name)) {
        place = *parent;
        push_axes(&place, elements, index);
    }
    place.depth += brackets[0] == '{';
    place.is_inner = true;
    return place;
}
