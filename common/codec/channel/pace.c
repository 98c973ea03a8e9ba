/* Single losses leave the step alone. It changes only after a run of gaps that do not fit it. */
#include "channel/pace.h"

#include <math.h>
#include <stdlib.h>

#define LONG_GAP   1.75 /* steps */
#define SHORT_GAP  0.6
#define MISFIT_RUN 12

bool pace_note(struct pace *pace, double time)
{
    /* The second of two frames that come close together does not end a run of long gaps. */
    const bool is_echo = time - pace->counted < 0.5;
    const double gap = fmax(time - pace->counted, 1);
    const int misfit = (gap > LONG_GAP * pace->step) - (gap < SHORT_GAP * pace->step);
    const bool goes_on = misfit * pace->misfit_count > 0;

    pace->last = time;
    if (is_echo)
        return false;
    pace->counted = time;
    pace->misfit_count = goes_on ? pace->misfit_count + misfit : misfit;
    pace->shortest_gap = goes_on ? fmin(pace->shortest_gap, gap) : gap;
    if (abs(pace->misfit_count) < MISFIT_RUN)
        return false;
    pace->step = pace->shortest_gap;
    pace->misfit_count = 0;
    return true;
}
