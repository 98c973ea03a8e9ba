/* Reads, writes and applies sets of subcarriers. */
#include "frame/bins.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

bool bins_are_none(const struct bin_set *set)
{
    return memcmp(set, &(struct bin_set){0}, sizeof *set) == 0;
}

struct bin_set bins_complement(const struct bin_set *set, size_t count)
{
    struct bin_set others = {0};

    for (size_t bin = 0; bin < count; bin++)
        if (!bins_have(set, bin))
            bins_add(&others, bin);
    return others;
}

static bool take_bin(const char **text, size_t *bin)
{
    const char *first = *text + strspn(*text, " ");
    char *end;

    *bin = strtoul(first, &end, 10);
    *text = end + strspn(end, " ");
    return isdigit((unsigned char)*first);
}

static bool take_range(const char **text, size_t *first, size_t *last)
{
    if (!take_bin(text, first))
        return false;
    *last = *first;
    if (**text != '-')
        return true;
    ++*text;
    return take_bin(text, last) && *first <= *last;
}

bool bins_parse(const char *text, const char *name, size_t count, struct bin_set *set,
                struct error *error)
{
    const char *next = text;

    *set = (struct bin_set){0};
    do {
        size_t first;
        size_t last;

        if (!take_range(&next, &first, &last) || (*next && *next != ','))
            return reject(error,
                          "--subcarriers '%s': expected the bins in use, counted from 0, as in "
                          "4-31,33-60",
                          text);
        if (last >= count)
            return reject(error,
                          "%s has %zu subcarrier%s, counted from 0, and --subcarriers names %zu",
                          name, count, plural(count), last);
        while (first <= last)
            bins_add(set, first++);
    } while (*next++);
    return true;
}

struct bins_text bins_text(const struct bin_set *set)
{
    struct bins_text list = {""};

    for (size_t bin = 0; bin < NTCQ_MAX_SUBCARRIERS; bin++) {
        const size_t first = bin;

        if (!bins_have(set, bin))
            continue;
        while (bin + 1 < NTCQ_MAX_SUBCARRIERS && bins_have(set, bin + 1))
            bin++;
        TEXT_APPEND(list.text, "%s%zu", list.text[0] ? "," : "", first);
        if (bin > first)
            TEXT_APPEND(list.text, "-%zu", bin);
    }
    return list;
}

enum vector_state vector_state(const float complex *entries, size_t count)
{
    const float *parts = (const float *)entries;
    int is_finite = 1;
    int is_zero = 1;

    for (size_t i = 0; i < 2 * count; i++) {
        is_finite &= fabsf(parts[i]) <= FLT_MAX;
        is_zero &= parts[i] == 0;
    }
    if (!is_finite)
        return VECTOR_UNSOUND;
    return is_zero ? VECTOR_ZERO : VECTOR_USABLE;
}

void bins_clear_unused(const struct bin_set *unused, float complex *frame, size_t count,
                       size_t width)
{
    bool has_usable = false;

    for (size_t bin = 0; bin < count; bin++)
        if (bins_have(unused, bin))
            memset(frame + bin * width, 0, width * sizeof *frame);
    if (vector_state(frame, count * width) != VECTOR_UNSOUND)
        return;

    for (size_t bin = 0; bin < count && !has_usable; bin++)
        has_usable = vector_state(frame + bin * width, width) == VECTOR_USABLE;
    for (size_t bin = 0; bin < count && has_usable; bin++)
        if (vector_state(frame + bin * width, width) == VECTOR_UNSOUND)
            memset(frame + bin * width, 0, width * sizeof *frame);
}
