/* The lines of a text file of numbers, in ASCII whatever its encoding and line endings. */
#ifndef IO_SOURCE_TEXT_LINES_H
#define IO_SOURCE_TEXT_LINES_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "runtime/unicode.h"

#define MAX_LINE (1 << 20)

struct text_lines {
    FILE *stream;
    enum text_encoding encoding;
    uint64_t number; /* of the last line, from 1 */
    bool is_after_return;
    bool is_complete; /* the last line had its ending */
    bool is_too_long; /* the last line was, and ended the reading */
    char text[MAX_LINE + 1];
};

/* Typographic minus signs and spaces become plain ones, and what else is not ASCII becomes '?'. */
bool text_lines_next(struct text_lines *lines);

/* Judges a file by its first bytes. */
bool looks_like_text(const uint8_t *bytes, size_t size);

#endif
