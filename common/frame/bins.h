/* Sets of subcarriers, and the clearing of those that are not in use. */
#ifndef FRAME_BINS_H
#define FRAME_BINS_H

#include <complex.h>

#include "base/error.h"
#include "ntcq.h"

struct bin_set {
    uint64_t words[NTCQ_MAX_SUBCARRIERS / 64];
};

static inline bool bins_have(const struct bin_set *set, size_t bin)
{
    return set->words[bin / 64] >> bin % 64 & 1;
}

static inline void bins_add(struct bin_set *set, size_t bin)
{
    set->words[bin / 64] |= UINT64_C(1) << bin % 64;
}

bool bins_are_none(const struct bin_set *set);

/* Those of the first `count` that are not in the set. */
struct bin_set bins_complement(const struct bin_set *set, size_t count);

/* From the text of --subcarriers, for the source of this name, which has `count` of them. */
bool bins_parse(const char *text, const char *name, size_t count, struct bin_set *set,
                struct error *error);

struct bins_text {
    char text[NTCQ_MAX_SUBCARRIERS * 4]; /* no set takes more */
};

/* Such as "4-31,33-60". */
struct bins_text bins_text(const struct bin_set *set);

enum vector_state { VECTOR_ZERO, VECTOR_USABLE, VECTOR_UNSOUND /* it holds NaN or Inf */ };

enum vector_state vector_state(const float complex *entries, size_t count);

/* Makes zeros of a frame's unused bins, and of those that hold NaN or Inf while another is usable.
 * Each bin is `width` entries. */
void bins_clear_unused(const struct bin_set *unused, float complex *frame, size_t count,
                       size_t width);

#endif
