/* What one column's name says. */
#ifndef TOOLS_IMPORT_TEXT_COLUMN_NAME_H
#define TOOLS_IMPORT_TEXT_COLUMN_NAME_H

#include <stdint.h>

#include "import/text/cells.h"
#include "io/part_names.h"

#define NAME_NUMBERS 4

/* "sc3_ant12_re" has the stem of "sc ant", the numbers 3 and 12, and the word for a real part. */
struct column_name {
    enum part_word part;
    uint64_t stem; /* a hash of its other words */
    size_t number_count;
    double numbers[NAME_NUMBERS];
    bool is_index, is_notes;
    bool is_polar; /* a magnitude or a phase */
    bool is_unit;  /* of one antenna or bin, or of its level */
};

struct column_name column_name_read(const struct cell *cell);

/* Whether the two are numbered from one pattern. */
bool names_are_kin(const struct column_name *a, const struct column_name *b);

/* As qsort() compares. The first number counts most, or with `is_reversed` the last. */
int names_compare_numbers(const struct column_name *a, const struct column_name *b,
                          bool is_reversed);

#endif
