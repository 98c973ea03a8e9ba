/* Tells titles and headers from rows of numbers, and reads the columns' names. */
#include "io/text_header.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "io/text_cells.h"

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

bool text_is_mostly_numbers(const char *line)
{
    for (const char *separator = separators; *separator; separator++) {
        struct census census = take_census(line, *separator);

        if (census.complex_numbers > 0 ||
            (2 * census.numbers >= census.cells && census.numbers > 1))
            return true;
    }
    return false;
}

bool text_counts_up(const char *line)
{
    const char separator = text_likely_separator(line);
    double next = 0;

    line += *line == separator; /* over the index's empty name */
    for (struct cell cell; text_next_cell(&line, separator, &cell); next++)
        if (cell.kind != CELL_REAL || cell.parts[0] != next || cell.has_point || cell.has_comma)
            return false;
    return next > 1;
}

/* Whether one of a name's runs of letters is among `words`, which ends with NULL. */
static bool has_word(const char *name, const char *const *words)
{
    for (size_t length = 0; *name; name += length ? length : 1) {
        for (length = 0; isalpha((unsigned char)name[length]);)
            length++;
        for (const char *const *word = words; *word; word++)
            if (strlen(*word) == length && strncasecmp(name, *word, length) == 0)
                return true;
    }
    return false;
}

struct text_header text_read_header(const char *line, char separator)
{
    static const char *const index_words[] = {"frame",     "index", "idx",     "time",
                                              "timestamp", "t",     "unnamed", NULL};
    static const char *const real_words[] = {"re", "real", "i", NULL};
    static const char *const imaginary_words[] = {"im", "imag", "imaginary", "q", NULL};
    const size_t cell_count = take_census(line, separator).cells;
    struct text_header header = {cell_count};
    bool alternates = true;
    bool is_in_halves = true;
    size_t count = 0;

    for (struct cell cell; text_next_cell(&line, separator, &cell); count++) {
        if (count == 0 && !header.has_index &&
            (cell.kind == CELL_EMPTY || has_word(cell.text, index_words))) {
            header.has_index = true;
            if (!text_next_cell(&line, separator, &cell))
                break;
        }
        alternates &= has_word(cell.text, count % 2 ? imaginary_words : real_words);
        is_in_halves &= has_word(
            cell.text, 2 * count < cell_count - header.has_index ? real_words : imaginary_words);
    }
    if (count > 0 && count % 2 == 0 && (alternates || is_in_halves))
        header.parts = alternates ? PARTS_ALTERNATE : PARTS_IN_HALVES;
    return header;
}
