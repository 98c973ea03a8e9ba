/* Lists a container's arrays by name, and picks one only where no other could be the channel. */
#include "import/container/catalog.h"

#include <string.h>

#include "base/text.h"
#include "io/part_names.h"

struct summary {
    char text[600];
};

/* h5py shows names with a slash before them. */
static bool is_named(const char *name, const char *text, size_t length)
{
    const bool has_slash = length > 0 && text[0] == '/';

    return strlen(name) == length - has_slash && strncmp(name, text + has_slash, strlen(name)) == 0;
}

static bool is_wanted(const char *name, const char *wanted)
{
    const char *comma = wanted ? strchr(wanted, ',') : NULL;

    return (wanted && is_named(name, wanted, strlen(wanted))) ||
           (comma && (is_named(name, wanted, (size_t)(comma - wanted)) ||
                      is_named(name, comma + 1, strlen(comma + 1))));
}

/* The count if there is none. */
static size_t index_of(const struct catalog *catalog, const char *text, size_t length)
{
    size_t i = 0;

    while (i < catalog->count && !is_named(catalog->variables[i].name, text, length))
        i++;
    return i;
}

static struct variable describe(const struct place *place, const struct leaf *leaf)
{
    struct variable variable = {.fault = leaf->fault,
                                .is_complex = leaf->is_complex,
                                .is_inner = place->is_inner,
                                .cell = leaf->array,
                                .stack = place->stack};

    TEXT_APPEND(variable.name, "%s", place->name);
    TEXT_APPEND(variable.type, "%s", leaf->fault ? leaf->type : array_type_name(&leaf->array));
    if (place->has_no_room || place->stack.axis_count + leaf->array.axis_count > MAX_AXES) {
        variable.fault = "has too long a name, or too many axes";
        variable.stack.axis_count = 0;
    }
    return variable;
}

void catalog_add(struct catalog *catalog, const struct place *place, const struct leaf *leaf,
                 const char *wanted)
{
    const size_t index = index_of(catalog, place->name, strlen(place->name));
    const size_t room = MOST_LISTED + (is_wanted(place->name, wanted) ? 2 : 0);

    if (index == catalog->count) {
        catalog->is_incomplete |= index >= room;
        if (index < room)
            catalog->variables[catalog->count++] = describe(place, leaf);
        return;
    }

    struct variable *variable = &catalog->variables[index];
    variable->is_complex |= leaf->is_complex;
    if (!variable->fault && (leaf->fault || !arrays_are_alike(&variable->cell, &leaf->array) ||
                             !arrays_are_alike(&variable->stack, &place->stack)))
        variable->fault = "is several arrays that differ in shape or type; pick one by its index, "
                          "as in runs{2} or runs(2).H";
}

struct array variable_array(const struct variable *variable)
{
    const struct array *stack = &variable->stack;
    struct array whole = variable->cell;
    uint64_t cell_size = whole.entry_size;

    whole.axis_count += stack->axis_count;
    for (size_t i = 0; i < variable->cell.axis_count; i++) {
        whole.shape[stack->axis_count + i] = variable->cell.shape[i];
        whole.stride[stack->axis_count + i] = variable->cell.stride[i];
        cell_size *= variable->cell.shape[i];
    }
    for (size_t i = 0; i < stack->axis_count; i++) {
        whole.shape[i] = stack->shape[i];
        whole.stride[i] = stack->stride[i] * cell_size;
    }
    whole.is_column_major &= stack->axis_count == 0;
    return whole;
}

/* A single number is no channel, and a sparse array's shape may be unknown. */
static bool may_be_channel(const struct variable *variable)
{
    if (variable->fault)
        return variable->is_complex;
    return array_entry_count(&variable->cell) != 1;
}

static void append_variable(struct summary *summary, const struct variable *variable)
{
    const struct array array = variable_array(variable);

    TEXT_APPEND(summary->text, "%s'%.64s' (%s", summary->text[0] ? ", " : "", variable->name,
                variable->fault        ? variable->type
                : variable->is_complex ? "complex"
                                       : "real");
    if (array.axis_count > 0)
        TEXT_APPEND(summary->text, ", %.64s", array_shape_text(&array).text);
    TEXT_APPEND(summary->text, ")");
}

/* The complex ones come first, lest they be cut off. */
static struct summary list_variables(const struct catalog *catalog)
{
    struct summary summary = {""};

    for (int is_complex = 1; is_complex >= 0; is_complex--)
        for (size_t i = 0; i < catalog->count; i++)
            if (catalog->variables[i].is_complex == is_complex)
                append_variable(&summary, &catalog->variables[i]);
    return summary;
}

static bool can_be_joined(const struct variable *real, const struct variable *imaginary)
{
    return real != imaginary && !real->fault && !imaginary->fault && !real->is_complex &&
           arrays_are_alike(&real->cell, &imaginary->cell) &&
           arrays_are_alike(&real->stack, &imaginary->stack);
}

static double entry_count(const struct variable *variable)
{
    const struct array array = variable_array(variable);

    return variable->fault ? 0 : array_entry_count(&array);
}

/* Of over so many entries each. */
static bool find_pair(const struct catalog *catalog, double least, struct choice *choice)
{
    const struct variable *end = catalog->variables + catalog->count;

    for (const struct variable *real = catalog->variables; real < end; real++) {
        for (const struct variable *other = catalog->variables; other < end; other++) {
            if (can_be_joined(real, other) && entry_count(real) > least &&
                names_are_parts(real->name, other->name)) {
                TEXT_APPEND(choice->likely, "%s,%s", real->name, other->name);
                return true;
            }
        }
    }
    return false;
}

/* The only complex array may be pilots, beside a channel that is kept in parts. */
static void find_rival(const struct catalog *catalog, struct choice *choice)
{
    const double count = entry_count(choice->parts[0]);

    if (!choice->parts[0]->is_complex || find_pair(catalog, count, choice))
        return;
    for (size_t i = 0; i < catalog->count && !choice->likely[0]; i++) {
        const struct variable *other = &catalog->variables[i];
        const struct array array = variable_array(other);

        if (!other->is_complex && entry_count(other) > 2 * count && array.axis_count > 2 &&
            array.shape[array.axis_count - 1] == 2)
            TEXT_APPEND(choice->likely, "%s", other->name);
    }
}

struct census {
    size_t count;
    const struct variable *last;
};

static void count_in(struct census *census, const struct variable *variable, bool counts)
{
    if (counts)
        *census = (struct census){census->count + 1, variable};
}

static bool choose_unasked(const struct catalog *catalog, const char *file_name,
                           struct choice *choice, struct error *error)
{
    struct census all = {0};
    struct census complex_ones = {0};
    struct census top_ones = {0};

    for (size_t i = 0; i < catalog->count; i++) {
        const struct variable *variable = &catalog->variables[i];

        if (!may_be_channel(variable))
            continue;
        count_in(&all, variable, true);
        count_in(&complex_ones, variable, variable->is_complex);
        count_in(&top_ones, variable, variable->is_complex && !variable->is_inner);
    }
    if (catalog->is_incomplete)
        return reject(error, "%s has over %d arrays, so pick one with --variable: %s", file_name,
                      MOST_LISTED, list_variables(catalog).text);
    if (top_ones.count == 1 || complex_ones.count == 1 || all.count == 1) {
        choice->parts[0] = top_ones.last       ? top_ones.last
                           : complex_ones.last ? complex_ones.last
                                               : all.last;
        choice->passed_over = complex_ones.count - (complex_ones.count > 0);
        find_rival(catalog, choice);
        return true;
    }
    if (complex_ones.count > 1)
        return reject(error, "%s has several complex arrays, so pick one with --variable: %s",
                      file_name, list_variables(catalog).text);
    if (find_pair(catalog, 1, choice))
        return reject(error,
                      "%s has no complex arrays; to join real and imaginary parts, pass "
                      "--variable %s",
                      file_name, choice->likely);
    return reject(error,
                  "%s has no complex arrays, and amplitudes alone give no beam. --variable names "
                  "one with an axis of real and imaginary parts, or two that hold them: %s",
                  file_name, list_variables(catalog).text);
}

static bool find_variable(const struct catalog *catalog, const char *file_name, const char *text,
                          size_t length, const struct variable **found, struct error *error)
{
    const size_t index = index_of(catalog, text, length);

    *found = &catalog->variables[index];
    return index < catalog->count || reject(error, "%s has no array '%.*s'; it has %s", file_name,
                                            (int)length, text, list_variables(catalog).text);
}

static bool choose_wanted(const struct catalog *catalog, const char *file_name, const char *wanted,
                          struct choice *choice, struct error *error)
{
    const char *comma = strchr(wanted, ',');
    const struct variable **parts = choice->parts;

    if (!comma || index_of(catalog, wanted, strlen(wanted)) < catalog->count)
        return find_variable(catalog, file_name, wanted, strlen(wanted), parts, error);
    return find_variable(catalog, file_name, wanted, (size_t)(comma - wanted), parts, error) &&
           find_variable(catalog, file_name, comma + 1, strlen(comma + 1), parts + 1, error) &&
           (can_be_joined(parts[0], parts[1]) ||
            reject(error,
                   "%s: real and imaginary parts must be two real arrays of one shape, type and "
                   "memory order, "
                   "and it has %s",
                   file_name, list_variables(catalog).text));
}

bool catalog_choose(const struct catalog *catalog, const char *file_name, const char *wanted,
                    struct choice *choice, struct error *error)
{
    if (catalog->count == 0)
        return reject(error, "%s holds no array", file_name);
    if (!(wanted ? choose_wanted(catalog, file_name, wanted, choice, error)
                 : choose_unasked(catalog, file_name, choice, error)))
        return false;
    return !choice->parts[0]->fault ||
           reject(error, "%s: '%s' %s", file_name, choice->parts[0]->name, choice->parts[0]->fault);
}
