/* A run's power share and lead in words, for both daemons' summaries. */
#ifndef CLI_SHARE_TEXT_H
#define CLI_SHARE_TEXT_H

#include "link/link.h"

struct share_text {
    char text[80];
};

/* `ahead` is in frames, or NaN. */
struct share_text share_text(const struct link_share *share, double ahead);

#endif
