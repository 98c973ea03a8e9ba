/* The lines of a text file of numbers, in ASCII and with any line ending. */
#ifndef TOOLS_IMPORT_TEXT_LINES_H
#define TOOLS_IMPORT_TEXT_LINES_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define MAX_LINE (1 << 20)

struct text_lines {
    FILE *stream;
    uint64_t number; /* of the last line, from 1 */
    bool is_after_return;
    bool is_complete; /* the last line had its ending */
    bool is_too_long; /* the last line was, and ended the reading */
    char text[MAX_LINE + 1];
};

/* Typographic minus signs and spaces become plain ones, and what else is not ASCII becomes '?'. */
bool text_lines_next(struct text_lines *lines);

#endif
