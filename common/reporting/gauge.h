/* The quality that a UE reports: that of its own beams, on the estimates that they were used for.
 */
#ifndef REPORTING_GAUGE_H
#define REPORTING_GAUGE_H

#include "encoding/forecaster.h"
#include "timeline/timeline.h"

struct gauge {
    ntcq_meter *meter;    /* NULL for frames that are too large for one */
    struct timeline sent; /* its times are the frames' numbers */
    float noise;
};

/* Fails if memory is short. Close it even then. */
bool gauge_open(struct gauge *gauge, const struct forecaster *forecaster, float noise);

/* Safe on a zeroed struct. */
void gauge_close(struct gauge *gauge);

/* For each frame that the forecaster has taken, with its report's beams if it has any. Returns the
 * packed quality. */
uint64_t gauge_take(struct gauge *gauge, const struct forecaster *forecaster,
                    struct forecasts beams);

#endif
