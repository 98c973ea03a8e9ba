/* The words by which files tell a real part from an imaginary one. */
#ifndef IO_PART_NAMES_H
#define IO_PART_NAMES_H

#include <stdbool.h>
#include <stddef.h>

enum part_word {
    WORD_OTHER,
    WORD_REAL,
    WORD_IMAGINARY,
    WORD_I, /* the imaginary part beside r, and the real one beside q */
};

/* In either case of letters. */
enum part_word part_word_of(const char *word, size_t length);

/* Whether the two differ only in such words, as H_re and H_im do, or I and Q. */
bool names_are_parts(const char *real, const char *imaginary);

#endif
