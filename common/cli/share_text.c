/* Words a run's power share and lead. */
#include "cli/share_text.h"

#include <stdio.h>

struct share_text share_text(const struct link_share *share, double ahead)
{
    struct share_text result;
    char mean[16] = "unknown";
    char lead[32] = "not predicting";

    if (share->frame_count > 0)
        snprintf(mean, sizeof mean, "%.4f", share->sum / (double)share->frame_count);
    if (!isnan(ahead))
        snprintf(lead, sizeof lead, "%.2f frames ahead", ahead);
    snprintf(result.text, sizeof result.text, "power share %s, %s", mean, lead);
    return result;
}
