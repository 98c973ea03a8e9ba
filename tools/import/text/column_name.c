/* Takes a column's name apart into words and numbers. */
#include "import/text/column_name.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

/* `words` has a space after each. */
static bool is_among(const char *word, size_t length, const char *words)
{
    for (; *words; words += strcspn(words, " ") + 1)
        if (strcspn(words, " ") == length && strncasecmp(word, words, length) == 0)
            return true;
    return false;
}

/* As in "csiReal", but not in "dB". */
static bool begins_word(const char *word, size_t i)
{
    return isupper((unsigned char)word[i]) && islower((unsigned char)word[i - 1]) &&
           strncmp(word, "dB", i + 1) != 0;
}

static const char *take_word(const char *word, struct column_name *name)
{
    size_t length = 0;

    do
        length++;
    while (isalpha((unsigned char)word[length]) && !begins_word(word, length));
    name->is_index |= is_among(word, length, "frame index idx time timestamp unnamed ");
    name->is_notes |= is_among(
        word, length, "note notes comment comments remark remarks label labels description ");
    name->is_polar |= is_among(word, length, "mag magnitude abs amp amplitude phase ph angle arg ");
    name->is_unit |=
        is_among(word, length, "ant antenna bin sc subcarrier tone db dbm rssi power ");

    /* In "h_i_im", the i is a part no more. */
    const enum part_word part = part_word_of(word, length);
    if (part != WORD_OTHER && (name->part == WORD_OTHER || name->part == WORD_I))
        name->part = part;
    for (size_t i = 0; part == WORD_OTHER && i <= length; i++)
        name->stem = 31 * name->stem + (i < length ? (unsigned)tolower((unsigned char)word[i]) : 0);
    return word + length;
}

static const char *take_number(const char *text, bool is_negative, struct column_name *name)
{
    double number = 0;

    for (; isdigit((unsigned char)*text); text++)
        number = 10 * number + (*text - '0');
    if (*text == '.') {
        double weight = 1;

        while (isdigit((unsigned char)*++text))
            number += (weight /= 10) * (*text - '0');
    }
    if (name->number_count < NAME_NUMBERS)
        name->numbers[name->number_count++] = is_negative ? -number : number;
    return text;
}

/* A hyphen is a sign unless it joins, as in "ant-1". */
struct column_name column_name_read(const struct cell *cell)
{
    const char *start = cell->text + strspn(cell->text, " ");
    struct column_name name = {.is_index = cell->kind == CELL_EMPTY || strcasecmp(start, "t") == 0};

    for (const char *c = start; *c;) {
        const bool follows_sign =
            c > start && c[-1] == '-' && (c - 1 == start || !isalnum((unsigned char)c[-2]));

        if (isalpha((unsigned char)*c))
            c = take_word(c, &name);
        else
            c = isdigit((unsigned char)*c) ? take_number(c, follows_sign, &name) : c + 1;
    }
    return name;
}

bool names_are_kin(const struct column_name *a, const struct column_name *b)
{
    return a->number_count > 0 && a->number_count == b->number_count && a->stem == b->stem;
}

int names_compare_numbers(const struct column_name *a, const struct column_name *b,
                          bool is_reversed)
{
    for (size_t k = 0; k < NAME_NUMBERS; k++) {
        const size_t i = is_reversed ? NAME_NUMBERS - 1 - k : k;

        if (a->numbers[i] != b->numbers[i])
            return a->numbers[i] < b->numbers[i] ? -1 : 1;
    }
    return 0;
}
