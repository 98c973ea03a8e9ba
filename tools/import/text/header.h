/* Tells the rows above a table's numbers from those of its numbers. */
#ifndef TOOLS_IMPORT_TEXT_HEADER_H
#define TOOLS_IMPORT_TEXT_HEADER_H

#include <stdbool.h>
#include <stddef.h>

size_t text_count_cells(const char *line, char separator);

/* The separator under which the whole line is numbers, or '\0'. */
char text_find_separator(const char *line);

/* For a line that is not all numbers: the first separator that it holds at all. */
char text_likely_separator(const char *line);

/* Whether a line that is not all numbers is rather a damaged row than a title. */
bool text_is_damaged_row(const char *line);

bool text_is_comment(const char *line);

/* Whether it is 0, 1, 2 and so on, as pandas heads columns that have no names. Over ten may be in
 * any order, as after a sort by the alphabet. */
bool text_counts_up(const char *line);

#endif
