/* One list of those words, for fields, variables and columns. */
#include "io/part_names.h"

#include <string.h>
#include <strings.h>

static const struct {
    const char *text;
    enum part_word meaning;
} words[] = {{"r", WORD_REAL},
             {"re", WORD_REAL},
             {"real", WORD_REAL},
             {"i", WORD_I},
             {"q", WORD_IMAGINARY},
             {"im", WORD_IMAGINARY},
             {"imag", WORD_IMAGINARY},
             {"img", WORD_IMAGINARY},
             {"imaginary", WORD_IMAGINARY}};

enum part_word part_word_of(const char *word, size_t length)
{
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strlen(words[i].text) == length && strncasecmp(word, words[i].text, length) == 0)
            return words[i].meaning;
    return WORD_OTHER;
}

bool names_are_parts(const char *real, const char *imaginary)
{
    while (*real && *real == *imaginary)
        real++, imaginary++;

    size_t lengths[] = {strlen(real), strlen(imaginary)};
    while (lengths[0] > 0 && lengths[1] > 0 && real[lengths[0] - 1] == imaginary[lengths[1] - 1])
        lengths[0]--, lengths[1]--;

    const enum part_word first = part_word_of(real, lengths[0]);
    const enum part_word second = part_word_of(imaginary, lengths[1]);
    return first != second && (first == WORD_REAL || first == WORD_I) &&
           (second == WORD_IMAGINARY || second == WORD_I);
}
