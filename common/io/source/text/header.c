/* Tells titles and headers from rows of numbers, and reads the columns' names. */
#include "io/source/text/header.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

#include "io/source/text/cells.h"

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

static bool names_index(const struct cell *cell)
{
    static const char *const words[] = {"frame",     "index",   "idx", "time",
                                        "timestamp", "unnamed", NULL};

    return cell->kind == CELL_EMPTY || has_word(cell->text, words) ||
           strcasecmp(cell->text + strspn(cell->text, " "), "t") == 0;
}

static uint64_t mix_digits(uint64_t hash, const char *name)
{
    for (; *name; name++)
        if (isdigit((unsigned char)*name))
            hash = 31 * hash + (unsigned char)*name;
    return 31 * hash;
}

struct text_header text_read_header(const char *line, char separator)
{
    static const char *const part_words[2][4] = {{"re", "real", "i"}, {"im", "imag", "q"}};
    static const char *const polar_words[] = {"mag", "abs",   "amp", "phase",
                                              "ph",  "angle", "arg", NULL};
    struct text_header header = {text_count_cells(line, separator)};
    uint64_t numbering[2] = {0}; /* of the real and the imaginary columns, which must agree */
    bool alternates = true;
    bool is_in_halves = true;
    bool names_parts = false;
    size_t count = 0;

    for (struct cell cell; text_next_cell(&line, separator, &cell);) {
        if (count == 0 && !header.has_index && names_index(&cell)) {
            header.has_index = true;
            continue;
        }
        const bool is_imaginary = has_word(cell.text, part_words[1]);

        alternates &= has_word(cell.text, part_words[count % 2]);
        is_in_halves &=
            has_word(cell.text, part_words[2 * count >= header.column_count - header.has_index]);
        names_parts |= is_imaginary || has_word(cell.text, polar_words);
        numbering[is_imaginary] = mix_digits(numbering[is_imaginary], cell.text);
        count++;
    }
    if (count > 0 && count % 2 == 0 && (alternates || is_in_halves) && numbering[0] == numbering[1])
        header.parts = alternates ? PARTS_ALTERNATE : PARTS_IN_HALVES;
    else if (names_parts && separator != ' ')
        header.parts = PARTS_MUDDLED;
    return header;
}
