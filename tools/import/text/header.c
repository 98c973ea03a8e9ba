/* Tells titles and headers from rows of numbers. */
#include "import/text/header.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "import/text/cells.h"

/* Those that leave the comma free to be a decimal mark come first. */
static const char separators[] = ";\t, ";

struct census {
    size_t cells, numbers, complex_numbers;
};

static struct census take_census(const char *line, char separator)
{
    struct census census = {0};

    for (struct cell cell; text_next_cell(&line, separator, &cell); census.cells++) {
        census.numbers += cell.kind >= CELL_REAL;
        census.complex_numbers += cell.kind == CELL_COMPLEX;
    }
    return census;
}

size_t text_count_cells(const char *line, char separator)
{
    return take_census(line, separator).cells;
}

char text_find_separator(const char *line)
{
    for (const char *separator = separators; *separator; separator++) {
        struct census census = take_census(line, *separator);

        if (census.numbers == census.cells && (strchr(line, *separator) || *separator == ' '))
            return *separator;
    }
    return '\0';
}

char text_likely_separator(const char *line)
{
    const char *separator = separators;

    while (separator[1] && !strchr(line, *separator))
        separator++;
    return *separator;
}

/* Such as 1+2*i, or what a spreadsheet or R writes for a missing value. */
static bool is_failed_number(const struct cell *cell)
{
    const char *text = cell->text + strspn(cell->text, " \"(+-.");

    return cell->kind == CELL_WORDS &&
           (isdigit((unsigned char)*text) || *text == '#' || strcasecmp(text, "NA") == 0 ||
            strcasecmp(text, "N/A") == 0);
}

bool text_is_damaged_row(const char *line)
{
    const char separator = text_likely_separator(line);
    const struct census census = take_census(line, separator);
    size_t like_numbers = census.numbers;

    for (struct cell cell; text_next_cell(&line, separator, &cell);)
        like_numbers += is_failed_number(&cell);
    /* Between spaces, a title may well hold a few numbers. */
    return census.complex_numbers > 0 ||
           (like_numbers > 1 && (separator == ' ' ? 4 * like_numbers >= 3 * census.cells
                                                  : 2 * like_numbers >= census.cells));
}

/* A spreadsheet writes a failed cell as #N/A, #NV, ##### and the like, and that is no comment. */
bool text_is_comment(const char *line)
{
    if (line[0] == '#' && (isupper((unsigned char)line[1]) || line[1] == '#' || line[1] == '?'))
        return !text_is_damaged_row(line);
    return line[0] == '#' || line[0] == '%' || strncmp(line, "//", 2) == 0;
}

bool text_counts_up(const char *line)
{
    const char separator = text_likely_separator(line);
    double sums[2] = {0}; /* of the numbers and their squares, less those of 0, 1, 2 and so on */
    bool is_in_order = true;
    double count = 0;

    line += *line == separator; /* over the index's empty name */
    for (struct cell cell; text_next_cell(&line, separator, &cell); count++) {
        if (cell.kind != CELL_REAL || cell.has_point || cell.has_comma)
            return false;
        is_in_order &= cell.parts[0] == count;
        sums[0] += cell.parts[0] - count;
        sums[1] += cell.parts[0] * cell.parts[0] - count * count;
    }
    return is_in_order ? count > 1 : count > 10 && sums[0] == 0 && sums[1] == 0;
}
