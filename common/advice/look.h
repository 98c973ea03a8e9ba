/* What the first bytes of an input look like, where it has no magic number. */
#ifndef ADVICE_LOOK_H
#define ADVICE_LOOK_H

#include "advice/findings.h"

bool looks_like_text(const uint8_t *bytes, size_t size);

/* Warns if raw samples look like another type than they are said to be. */
void look_at_samples(struct findings *findings, const char *name, enum number_type type,
                     const uint8_t *bytes, size_t size);

#endif
