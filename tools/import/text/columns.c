/* Leaves out the columns that are no channel, pairs real with imaginary parts, and puts numbered
 * columns in the order of their numbers. */
#include "import/text/columns.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "import/text/header.h"

/* The columns of one use. */
struct group {
    struct column **members;
    size_t count;
};

struct census {
    size_t of_part[WORD_I + 1];
    bool has_polar;
    const struct column_name *pattern; /* that at least half of the names follow, or NULL */
};

static struct census take_census(const struct columns *columns)
{
    struct census census = {.pattern = &columns->list[columns->count / 2].name};
    size_t kin_count = 0;

    for (size_t i = 0; i < columns->count; i++) {
        const struct column_name *name = &columns->list[i].name;

        census.of_part[name->part]++;
        census.has_polar |= name->is_polar;
    }
    for (size_t i = 0, lead = 0; i < columns->count; i++) {
        const struct column_name *name = &columns->list[i].name;

        if (name->number_count == 0)
            continue;
        census.pattern = lead ? census.pattern : name;
        lead = names_are_kin(census.pattern, name) ? lead + 1 : lead - 1;
    }
    for (size_t i = 0; i < columns->count; i++)
        kin_count += names_are_kin(census.pattern, &columns->list[i].name);
    if (kin_count < 2 || 2 * kin_count < columns->count)
        census.pattern = NULL;
    return census;
}

static bool has_complex_cell(const char *row, char separator)
{
    for (struct cell cell; text_next_cell(&row, separator, &cell);)
        if (cell.kind == CELL_COMPLEX)
            return true;
    return false;
}

/* An i is whichever part lacks names, or else an index. */
static enum column_use use_of_part(enum part_word part, const struct census *census)
{
    if (part == WORD_I && census->of_part[WORD_IMAGINARY] == 0)
        return USE_IMAGINARY;
    if (part == WORD_I)
        return census->of_part[WORD_REAL] < census->of_part[WORD_IMAGINARY] ? USE_REAL : USE_NONE;
    if (part == WORD_OTHER)
        return USE_NONE;
    return part == WORD_REAL ? USE_REAL : USE_IMAGINARY;
}

static enum column_use use_of(const struct column *column, enum cell_kind first_cell,
                              const struct census *census, bool has_parts)
{
    const struct column_name *name = &column->name;
    const bool is_kin = census->pattern && names_are_kin(census->pattern, name);

    if (has_parts)
        return use_of_part(name->part, census);
    if (first_cell == CELL_COMPLEX || is_kin)
        return USE_WHOLE;
    return name->is_notes || (census->pattern && name->number_count == 0) ? USE_NONE : USE_WHOLE;
}

static void choose_uses(struct columns *columns, const char *header, const char *row,
                        char separator, bool has_parts)
{
    const struct census census = take_census(columns);

    columns->has_numbers = true;
    columns->is_telling = has_parts || census.pattern || columns->list[0].name.is_index;
    for (size_t i = 0; i < columns->count; i++) {
        struct column *column = &columns->list[i];
        const bool is_index = i == 0 && column->name.is_index;
        struct cell cell = {CELL_EMPTY};
        struct cell name;

        text_next_cell(&header, separator, &name);
        text_next_cell(&row, separator, &cell);
        column->use = is_index ? USE_NONE : use_of(column, cell.kind, &census, has_parts);
        columns->is_telling &= name.kind < CELL_REAL || columns->list[0].name.is_index;
        columns->has_numbers &= column->use == USE_NONE || cell.kind >= CELL_REAL;
        if (column->use == USE_WHOLE && census.pattern && column->name.number_count == 0)
            memcpy(columns->stray, name.text, sizeof columns->stray);
        if (column->use == USE_NONE && !is_index)
            TEXT_APPEND(columns->left_out, "%s'%s'", columns->left_out[0] ? ", " : "", name.text);
    }
}

static struct group group_of(const struct columns *columns, enum column_use use,
                             struct column **room)
{
    struct group group = {room};

    for (size_t i = 0; i < columns->count; i++)
        if (columns->list[i].use == use)
            room[group.count++] = &columns->list[i];
    return group;
}

static int by_place(const void *a, const void *b)
{
    const struct column *first = *(struct column *const *)a;
    const struct column *second = *(struct column *const *)b;

    return (first > second) - (first < second);
}

static int by_name(const void *a, const void *b)
{
    const struct column_name *first = &(*(struct column *const *)a)->name;
    const struct column_name *second = &(*(struct column *const *)b)->name;
    const int order = names_compare_numbers(first, second, false);

    if (first->stem != second->stem)
        return first->stem < second->stem ? -1 : 1;
    return order ? order : by_place(a, b);
}

static void sort(struct group group, int (*compare)(const void *, const void *))
{
    qsort(group.members, group.count, sizeof(struct column *), compare);
}

/* Whether they are numbered from one pattern, with each after the last. */
static bool counts_up(struct group group, bool is_reversed)
{
    for (size_t i = 1; i < group.count; i++)
        if (!names_are_kin(&group.members[i - 1]->name, &group.members[i]->name) ||
            names_compare_numbers(&group.members[i - 1]->name, &group.members[i]->name,
                                  is_reversed) >= 0)
            return false;
    return group.count > 1;
}

/* Names with two numbers may count either one fastest. Returns whether they are numbered. */
static bool number_entries(struct columns *columns, struct group group)
{
    bool is_numbered = counts_up(group, false) || counts_up(group, true);

    if (!is_numbered) {
        sort(group, by_name);
        is_numbered = columns->is_sorted = counts_up(group, false);
        if (!is_numbered)
            sort(group, by_place);
    }
    for (size_t i = 0; i < group.count; i++)
        group.members[i]->entry = i;
    columns->entry_count = group.count;
    return is_numbered;
}

static enum part_order pair_parts(struct columns *columns, struct column **room)
{
    const struct group real = group_of(columns, USE_REAL, room);
    const struct group imaginary = group_of(columns, USE_IMAGINARY, room + real.count);

    if (real.count != imaginary.count || real.count == 0)
        return PARTS_MUDDLED;

    const bool is_in_halves = real.count > 1 && real.members[real.count - 1] < imaginary.members[0];
    number_entries(columns, real);
    sort(real, by_name);
    sort(imaginary, by_name);
    for (size_t i = 0; i < real.count; i++) {
        if (real.members[i]->name.stem != imaginary.members[i]->name.stem ||
            names_compare_numbers(&real.members[i]->name, &imaginary.members[i]->name, false) != 0)
            return PARTS_MUDDLED;
        imaginary.members[i]->entry = real.members[i]->entry;
    }
    return is_in_halves ? PARTS_IN_HALVES : PARTS_MIXED;
}

static void plan(struct columns *columns, const char *header, const char *row, char separator,
                 struct column **room)
{
    const struct census census = take_census(columns);
    const bool is_real = !has_complex_cell(row, separator);
    const bool has_parts =
        is_real && (census.of_part[WORD_IMAGINARY] > 0 ||
                    (census.of_part[WORD_REAL] > 0 && census.of_part[WORD_I] > 0));

    choose_uses(columns, header, row, separator, has_parts);
    if (has_parts) {
        columns->parts = pair_parts(columns, room);
        return;
    }

    const struct group whole = group_of(columns, USE_WHOLE, room);
    const bool is_numbered = number_entries(columns, whole);
    columns->has_numbers &= whole.count > 0;
    if (is_real && is_numbered && (room[0]->name.is_unit || room[0]->name.is_polar))
        columns->parts = PARTS_ABSENT;
    else if (is_real && census.has_polar)
        columns->parts = PARTS_MUDDLED;
}

/* A row may end before empty notes. Between spaces, a title that does not fit is just a title. */
static void check_fit(struct columns *columns, const char *row, char separator)
{
    const bool names_parts = columns->parts == PARTS_MUDDLED || columns_join_parts(columns);
    size_t count = text_count_cells(row, separator);

    while (separator != ' ' && !column_is_used(columns, count))
        count++;
    if (count == columns->count && columns->parts != PARTS_MUDDLED)
        return;

    const bool is_muddled = names_parts && (separator != ' ' || columns_join_parts(columns));
    columns_free(columns);
    *columns = (struct columns){.parts = is_muddled ? PARTS_MUDDLED : PARTS_UNNAMED,
                                .is_telling = is_muddled};
}

bool columns_read(struct columns *columns, const char *header, const char *first_row,
                  char separator, struct error *error)
{
    const size_t count = text_count_cells(header, separator);

    columns_free(columns);
    if (count == 0)
        return true;

    struct column **room = calloc(count, sizeof(struct column *));
    struct column *list = calloc(count, sizeof *list);
    if (!room || !list) {
        free(room);
        free(list);
        return fail(error, "out of memory");
    }

    const char *names = header;
    for (struct cell cell; columns->count < count && text_next_cell(&names, separator, &cell);)
        list[columns->count++].name = column_name_read(&cell);
    columns->list = list;
    plan(columns, header, first_row, separator, room);
    free(room);
    check_fit(columns, first_row, separator);
    return true;
}

void columns_free(struct columns *columns)
{
    free(columns->list);
    *columns = (struct columns){0};
}

bool columns_name_notes(const char *line)
{
    const char separator = text_likely_separator(line);
    double next = 0;
    bool has_notes = false;

    for (struct cell cell; text_next_cell(&line, separator, &cell);) {
        has_notes |= column_name_read(&cell).is_notes;
        if (cell.kind == CELL_COMPLEX || (cell.kind == CELL_REAL && cell.parts[0] != next++))
            return false;
    }
    return has_notes;
}
