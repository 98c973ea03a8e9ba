/* Tables of numbers in text, as MATLAB, Octave, NumPy and spreadsheets save them, as a source. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/source_formats.h"
#include "io/text_cells.h"
#include "io/text_header.h"
#include "io/text_lines.h"

#define TEXT_EVIDENCE 64 /* bytes; real samples are never this many printable ones in a row */

struct table {
    const char *name;
    struct text_lines lines;
    char last_title[MAX_LINE + 1], last_comment[MAX_LINE + 1];
    struct text_header header;
    char separator;

    FILE *spool; /* each cell as a complex number, be it real or not */
    uint64_t row_count;
    size_t column_count; /* with any index */
    bool has_complex, has_point, has_comma;
    bool first_column_counts;
    double last_count;
};

bool source_looks_like_text(const uint8_t *bytes, size_t size)
{
    const bool has_mark = size >= 2 && bytes[0] + bytes[1] == 0xff + 0xfe;
    const bool is_marked_utf8 = size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0;
    const size_t step = has_mark ? 2 : 1;
    size_t i = has_mark ? 2 + (bytes[0] == 0xfe) : 3 * is_marked_utf8;

    while (i < size && (isprint(bytes[i]) || isspace(bytes[i])))
        i += step;
    return i >= size && size >= TEXT_EVIDENCE;
}

/* A spreadsheet writes a failed cell as #N/A, #DIV/0! and the like, and that is no comment. */
static bool is_comment(const char *text)
{
    const char *after_word = text + 1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");

    if (*text == '#')
        return strncmp(text, "#N/A", 4) != 0 &&
               (after_word == text + 1 || !*after_word || !strchr("!?", *after_word));
    return *text == '%' || strncmp(text, "//", 2) == 0;
}

/* The next line with something in it other than a comment, or NULL. */
static const char *next_row(struct table *table)
{
    while (text_lines_next(&table->lines)) {
        char *line = table->lines.text;
        const char *first = line + strspn(line, " \t");
        char *remark = strstr(line, " # ");

        if (!first[strspn(first, " \t,;\"")])
            continue;
        if (is_comment(first)) {
            snprintf(table->last_comment, sizeof table->last_comment, "%s", first + 1);
            continue;
        }
        if (remark)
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
    if (column == 0) {
        table->first_column_counts &=
            cell->kind == CELL_REAL &&
            (table->row_count == 0 || cell->parts[0] == table->last_count + 1);
        table->last_count = cell->parts[0];
    }
    return spool_write(table->spool, cell->parts, 2, error);
}

static bool add_row(struct table *table, const char *line, struct error *error)
{
    bool follows_real = false;
    size_t column = 0;

    for (struct cell cell; text_next_cell(&line, table->separator, &cell); column++) {
        const bool is_index = column == 0 && table->header.has_index;

        if (is_index && cell.kind == CELL_COMPLEX)
            return reject_cell(table, column, &cell,
                               "is complex, but its column is headed as an index; "
                               "give the column another name",
                               error);
        if (!is_index && !add_cell(table, column, &cell, follows_real, error))
            return false;
        follows_real = cell.kind == CELL_REAL && !is_index;
    }
    if (table->row_count++ == 0)
        table->column_count = column;
    return column == table->column_count ||
           reject(error,
                  "%s, line %" PRIu64 " has %zu values, and the rows above it have %zu; "
                  "complete it or remove it",
                  table->name, table->lines.number, column, table->column_count);
}

static size_t count_cells(const char *line, char separator)
{
    return text_read_header(line, separator).column_count;
}

/* Passes over titles and the header. Returns the first row of numbers, or NULL. */
static const char *find_first_row(struct table *table, struct error *error)
{
    const char *line;

    while ((line = next_row(table))) {
        table->separator = text_find_separator(line);
        bool is_numbered_header = !table->last_title[0] && text_counts_up(line);

        if (table->separator && !is_numbered_header)
            break;
        if (!is_numbered_header && text_is_mostly_numbers(line)) {
            table->separator = text_likely_separator(line);
            add_row(table, line, error); /* which names the cell that is wrong */
            break;
        }
        snprintf(table->last_title, sizeof table->last_title, "%s", line);
    }
    if (!line || error->status != STATUS_DONE)
        return NULL;

    struct text_header header = text_read_header(table->last_title, table->separator);
    struct text_header commented = text_read_header(table->last_comment, table->separator);
    if (commented.parts != PARTS_UNNAMED && !table->last_title[0])
        header = commented; /* as NumPy's savetxt() writes it */
    if (header.column_count == count_cells(line, table->separator))
        table->header = header;
    return line;
}

static bool read_table(struct table *table, struct error *error)
{
    table->first_column_counts = true;
    for (const char *line = find_first_row(table, error); line; line = next_row(table))
        if (!add_row(table, line, error))
            return false;

    if (table->lines.is_too_long)
        return reject(error, "%s, line %" PRIu64 " is over the limit of %d characters", table->name,
                      table->lines.number, MAX_LINE);
    if (ferror(table->lines.stream))
        return fail(error, "%s: cannot read it: %s", table->name, strerror(errno));
    if (table->first_column_counts && !table->header.has_index && table->row_count > 2)
        return reject(error,
                      "%s: its first column counts up, like an index; remove it, or head the "
                      "columns and call it 'frame'",
                      table->name);
    return error->status == STATUS_DONE &&
           (table->row_count > 0 || reject(error, "%s has no row of numbers", table->name));
}

/* Drops the imaginary parts, which are all 0, from the spool. */
static bool narrow_to_real(const struct table *table, uint64_t count, struct error *error)
{
    const int fd = fileno(table->spool);
    bool is_done = fflush(table->spool) == 0;
    double pairs[1024];

    for (uint64_t done = 0, chunk = 0; is_done && done < count; done += chunk) {
        chunk = count - done < 512 ? count - done : 512;
        is_done = pread(fd, pairs, 16 * chunk, (off_t)(16 * done)) == (ssize_t)(16 * chunk);
        for (size_t i = 0; is_done && i < chunk; i++)
            pairs[i] = pairs[2 * i];
        is_done =
            is_done && pwrite(fd, pairs, 8 * chunk, (off_t)(8 * done)) == (ssize_t)(8 * chunk);
    }
    return (is_done && ftruncate(fd, (off_t)(8 * count)) == 0) ||
           fail(error, "%s: cannot convert it: %s", table->name, strerror(errno));
}

/* Columns of real and imaginary parts are two axes, if the header or --axes says in which order. */
static void split_columns(const struct table *table, struct array *array,
                          struct source_config *config)
{
    static const char *const implied[] = {
        [PARTS_ALTERNATE] = "frame,antenna,iq", [PARTS_IN_HALVES] = "frame,iq,antenna"};

    if (!config->axes)
        config->axes = implied[table->header.parts];

    const char *iq = config->axes ? strstr(config->axes, ",iq") : NULL;
    if (!iq || array->shape[1] % 2 != 0 || strchr(config->axes, ',') == strrchr(config->axes, ','))
        return;
    const bool is_last = iq == strrchr(config->axes, ',');
    array->axis_count = 3;
    array->shape[2] = is_last ? 2 : array->shape[1] / 2;
    array->shape[1] = is_last ? array->shape[1] / 2 : 2;
}

static bool adopt_table(struct source *source, struct source_config config,
                        const struct table *table, struct error *error)
{
    struct axes axes;
    struct array array = {
        .title = "the table",
        .axis_count = 2,
        .shape = {table->row_count, table->column_count - table->header.has_index},
        .is_complex = table->has_complex,
        .format = SPOOL_FORMAT,
    };

    if (!table->has_complex && !narrow_to_real(table, array.shape[0] * array.shape[1], error))
        return false;
    if (!table->has_complex)
        split_columns(table, &array, &config);
    return array_find_axes(&array, source->name, &config, &axes, error) &&
           spool_adopt(source, table->spool, error) &&
           source_read_array(source, &array, &axes, error);
}

bool source_open_text(struct source *source, const struct source_config *config,
                      const struct file_head *head, struct error *error)
{
    struct table *table = calloc(1, sizeof *table);

    if (!table)
        return fail(error, "out of memory");
    table->name = source->name;
    table->lines.encoding = text_encoding_of(head->bytes, head->size);
    table->lines.stream = fdopen(dup(source->fd), "rb");
    table->spool = spool_open(error);

    bool is_read = table->spool &&
                   (table->lines.stream ||
                    fail(error, "%s: cannot read it: %s", source->name, strerror(errno))) &&
                   read_table(table, error) && adopt_table(source, *config, table, error);
    if (table->lines.stream)
        fclose(table->lines.stream);
    if (table->spool)
        fclose(table->spool);
    free(table);
    return is_read;
}
