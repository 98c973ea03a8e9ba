/* With N forecasts, going stale loses a share of the change that falls as 1 / N^2, and coding loses
 * a share that grows as the root of N. The count is the one with the least sum. */
#include "channel/forecast_count.h"

#include <math.h>

#define STALE_SHARE 0.04 /* of the change, with one forecast */

#define CHANGE_PERIOD 4 /* reports */
#define CHANGE_RATE   0.25
#define LOSS_RATE     0.1

/* Another count must promise this much less loss, since the codec learns the motion from one
 * forecast to the next, and has to learn it anew. */
#define MARGIN 0.96

bool count_chooser_wants_change(const struct count_chooser *chooser)
{
    return chooser->report_count % CHANGE_PERIOD == 0;
}

void count_chooser_note_change(struct count_chooser *chooser, double change)
{
    chooser->change += CHANGE_RATE * (change - chooser->change);
}

static double loss_with(const struct count_chooser *chooser, unsigned count)
{
    return STALE_SHARE * chooser->change / (count * count) + chooser->loss * sqrt(count);
}

unsigned count_chooser_choose(struct count_chooser *chooser, unsigned most, double last_gain)
{
    const unsigned last = chooser->count > 0 ? chooser->count : 1;
    unsigned best = 1;

    if (last_gain > 0 && last_gain <= 1)
        chooser->loss +=
            (chooser->loss > 0 ? LOSS_RATE : 1) * ((1 - last_gain) / sqrt(last) - chooser->loss);
    for (unsigned count = 2; count <= most; count++)
        best = loss_with(chooser, count) < loss_with(chooser, best) ? count : best;
    chooser->report_count++;
    chooser->count =
        last > most || loss_with(chooser, best) < MARGIN * loss_with(chooser, last) ? best : last;
    return chooser->count;
}
