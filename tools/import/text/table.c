/* Goes through a table's rows, past its titles and comments. */
#include "import/text/table.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "import/text/cells.h"
#include "import/text/header.h"

/* Octave's own format says in comments what follows. */
static void note_comment(struct table *table, const char *comment)
{
    snprintf(table->last_comment, sizeof table->last_comment, "%s", comment + 1);
    table->variable_count += strncmp(comment, "# name: ", strlen("# name: ")) == 0;
    if (strncmp(comment, "# rows: ", strlen("# rows: ")) == 0)
        table->promised_rows = strtoull(comment + strlen("# rows: "), NULL, 10);
}

/* The next line with something in it other than a comment, or NULL. */
static const char *next_row(struct table *table)
{
    while (text_lines_next(&table->lines)) {
        char *line = table->lines.text;
        const char *first = line + strspn(line, " \t");
        char *remark = strstr(line, " # ");

        if (!first[strspn(first, " \t,;\"")]) {
            if (strpbrk(first, ",;") && table->row_count > 0 && !table->hollow_line)
                table->hollow_line = table->lines.number;
            continue;
        }
        if (text_is_comment(first)) {
            note_comment(table, first);
            continue;
        }
        if (remark && !columns_name_notes(table->last_title))
            *remark = '\0';
        return line;
    }
    return NULL;
}

static bool reject_cell(const struct table *table, size_t column, const struct cell *cell,
                        const char *fault, struct error *error)
{
    return reject(error, "%s, line %" PRIu64 ", column %zu: '%s' %s", table->name,
                  table->lines.number, column + 1, cell->text, fault);
}

/* Where the header says. A column beyond it makes the row a ragged one. */
static bool place_cell(struct table *table, size_t column, const struct cell *cell,
                       struct error *error)
{
    if (column >= table->columns.count)
        return true;

    const struct column *own = &table->columns.list[column];
    if (own->use == USE_WHOLE)
        memcpy(table->row[own->entry], cell->parts, sizeof cell->parts);
    else
        table->row[own->entry][own->use == USE_IMAGINARY] = cell->parts[0];
    return own->use == USE_WHOLE || cell->kind == CELL_REAL ||
           reject_cell(table, column, cell, "is complex, but its column is headed as one part",
                       error);
}

static bool add_cell(struct table *table, size_t column, const struct cell *cell, bool follows_real,
                     struct error *error)
{
    if (cell->kind < CELL_REAL)
        return reject_cell(table, column, cell,
                           "is not a number such as 1.5, 1.5-2i or (1.5-2j); "
                           "write a missing one as NaN",
                           error);
    if (table->separator == ' ' && follows_real && cell->kind == CELL_COMPLEX &&
        cell->parts[0] == 0 && strchr("+-", cell->text[0]) && !strpbrk(cell->text, " \t"))
        return reject_cell(table, column, cell,
                           "may be a number, or half of the one before it; "
                           "write a-bi or a - bi, or separate with commas",
                           error);

    table->has_complex |= cell->kind == CELL_COMPLEX;
    table->has_point |= cell->has_point;
    table->has_comma |= cell->has_comma;
    if (table->has_point && table->has_comma)
        return reject_cell(table, column, cell,
                           "makes both the point and the comma a decimal mark; "
                           "save it with one, and with no thousands separator",
                           error);
    table->column_has_complex[column] |= cell->kind == CELL_COMPLEX;
    table->last_is_real = cell->kind == CELL_REAL;
    if (table->row_count == 0)
        table->begins_with_whole_numbers &=
            table->last_is_real && cell->parts[0] == floor(cell->parts[0]);
    table->begins_with_zeros &= table->row_count > 0 || cell->parts[0] == 0;
    if (!table->columns.list)
        return spool_write(table->spool, cell->parts, sizeof cell->parts, error);
    return place_cell(table, column, cell, error);
}

static bool add_row(struct table *table, const char *line, struct error *error)
{
    const struct columns *columns = &table->columns;
    bool follows_real = false;
    size_t column = 0;

    for (struct cell cell; text_next_cell(&line, table->separator, &cell); column++) {
        const bool is_used = column_is_used(columns, column);

        if (!is_used && cell.kind == CELL_COMPLEX && cell.parts[1] != 0)
            return reject_cell(table, column, &cell,
                               "is complex, but its column is headed as an index or as notes; "
                               "give the column another name",
                               error);
        if (is_used && !add_cell(table, column, &cell, follows_real, error))
            return false;
        follows_real = cell.kind == CELL_REAL && is_used;
    }
    while (!column_is_used(columns, column))
        column++; /* over empty notes at the end */

    table->last_row_line = table->lines.number;
    if (table->row_count++ == 0) {
        table->column_count = columns->list ? columns->count : column;
        table->entry_count = columns->list ? columns->entry_count : column;
    }
    if (column != table->column_count)
        return reject(error,
                      "%s, line %" PRIu64 " has %zu values, and the rows above it have %zu; "
                      "complete it or remove it",
                      table->name, table->lines.number, column, table->column_count);
    return !columns->list ||
           spool_write(table->spool, table->row, table->entry_count * sizeof *table->row, error);
}

/* Whether the last title heads this line, as a row of numbers with notes or a date among them. */
static bool is_row_with_words(struct table *table, const char *line, struct error *error)
{
    const char separator = text_likely_separator(table->last_title);

    if (separator == ' ' ||
        !columns_read(&table->columns, table->last_title, line, separator, error))
        return false;
    if (table->columns.list && table->columns.has_numbers)
        table->separator = separator;
    return table->separator;
}

static bool are_clear(const struct columns *columns)
{
    return columns->list && columns->is_telling;
}

/* NumPy's savetxt() writes its header as a comment. Other comments are no header. A row of units
 * may stand between the names and the numbers. */
static bool read_header(struct table *table, const char *line, struct error *error)
{
    struct columns *columns = &table->columns;
    const bool is_commented = !table->last_title[0];
    struct columns above = {0};

    if (!columns_read(columns, is_commented ? table->last_comment : table->last_title, line,
                      table->separator, error))
        return false;
    if (!are_clear(columns)) {
        if (!columns_read(&above, table->title_above, line, table->separator, error))
            return false;
        if (are_clear(&above) || is_commented)
            columns_free(columns);
        if (are_clear(&above))
            *columns = above;
        else
            columns_free(&above);
    }
    table->row = columns->list ? calloc(columns->count, sizeof *table->row) : NULL;
    return !columns->list || table->row || fail(error, "out of memory");
}

/* Passes over titles and the header. Returns the first row of numbers, or NULL. */
static const char *find_first_row(struct table *table, struct error *error)
{
    const char *line;

    while ((line = next_row(table))) {
        const bool is_header =
            !table->last_title[0] && (text_counts_up(line) || columns_name_notes(line));

        table->separator = text_find_separator(line);
        if (!is_header && (table->separator || is_row_with_words(table, line, error)))
            break;
        if (!is_header && text_is_damaged_row(line)) {
            table->separator = text_likely_separator(line);
            break; /* and the row names the cell that is wrong */
        }
        memcpy(table->title_above, table->last_title, sizeof table->title_above);
        snprintf(table->last_title, sizeof table->last_title, "%s", line);
    }
    return line && error->status == STATUS_DONE && read_header(table, line, error) ? line : NULL;
}

/* Real numbers among complex ones are more likely something else than a channel's. */
static bool check_complex_table(const struct table *table, struct error *error)
{
    for (size_t column = 0; table->row_count > 1 && column < table->column_count; column++)
        if (column_is_used(&table->columns, column) && !table->column_has_complex[column])
            return reject(error,
                          "%s: column %zu is real in every row, like an index or a time; "
                          "remove it, or write its values as a+0i",
                          table->name, column + 1);
    if (table->begins_with_whole_numbers && !table->begins_with_zeros)
        return reject(error,
                      "%s: its first row is whole numbers, like a header; "
                      "remove it, or write its values as a+0i",
                      table->name);
    return !table->last_is_real || table->lines.is_complete ||
           reject(error, "%s seems truncated: it ends in a real number, with no end of line",
                  table->name);
}

static bool check_table(const struct table *table, struct error *error)
{
    if (table->row_count == 0)
        return reject(error, "%s has no row of numbers", table->name);
    if (table->variable_count > 1)
        return reject(error, "%s holds several variables; save one alone, or use save -v7",
                      table->name);
    if (table->promised_rows && table->promised_rows != table->row_count)
        return reject(error, "%s: its header promises %" PRIu64 " rows, and it has %" PRIu64,
                      table->name, table->promised_rows, table->row_count);
    if (table->hollow_line && table->hollow_line < table->last_row_line)
        import_note(table->answer, NOTE_WARNING,
                    "%s, line %" PRIu64 ": a row of empty cells is passed over; "
                    "if it stands for a frame, fill it with NaN",
                    table->name, table->hollow_line);
    if (table->columns.left_out[0])
        import_note(table->answer, NOTE_INFO, "%s: leaving out %s", table->name,
                    table->columns.left_out);
    if (table->columns.is_sorted)
        import_note(table->answer, NOTE_INFO,
                    "%s: taking its columns in the order of the numbers in their names",
                    table->name);
    return !table->has_complex || check_complex_table(table, error);
}

bool text_read_table(struct table *table, struct error *error)
{
    table->begins_with_whole_numbers = table->begins_with_zeros = true;
    for (const char *line = find_first_row(table, error); line; line = next_row(table))
        if (!add_row(table, line, error))
            return false;

    if (table->lines.is_too_long)
        return reject(error, "%s, line %" PRIu64 " is over the limit of %d characters", table->name,
                      table->lines.number, MAX_LINE);
    if (ferror(table->lines.stream))
        return fail(error, "%s: cannot read it: %s", table->name, strerror(errno));
    return error->status == STATUS_DONE && check_table(table, error);
}

void text_free_table(struct table *table)
{
    if (table->lines.stream)
        fclose(table->lines.stream);
    columns_free(&table->columns);
    free(table->row);
    free(table);
}
