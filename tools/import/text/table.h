/* Reads a table of numbers in text into a spool, and refuses what is damaged or in doubt. */
#ifndef TOOLS_IMPORT_TEXT_TABLE_H
#define TOOLS_IMPORT_TEXT_TABLE_H

#include "import/import.h"
#include "import/text/columns.h"
#include "import/text/lines.h"

struct table {
    const char *name;
    struct import_answer *answer; /* for notes */
    struct text_lines lines;
    char last_title[MAX_LINE + 1], title_above[MAX_LINE + 1], last_comment[MAX_LINE + 1];
    struct columns columns; /* with no list if no header names them */
    char separator;

    FILE *spool; /* each entry as a complex number of doubles, be it real or not */
    double (*row)[2];
    uint64_t row_count, last_row_line;
    size_t column_count, entry_count; /* in a row */
    bool has_complex, has_point, has_comma;
    bool column_has_complex[MAX_LINE / 2 + 1];
    bool begins_with_whole_numbers, begins_with_zeros, last_is_real;
    uint64_t promised_rows; /* by Octave's comments, or 0 */
    unsigned variable_count;
    uint64_t hollow_line; /* the first below the first row with separators alone, or 0 */
};

/* Takes a zeroed table with its name, its answer, its lines' stream, and its spool. */
bool text_read_table(struct table *table, struct error *error);

/* Frees the table itself too, and closes its lines' stream. */
void text_free_table(struct table *table);

#endif
