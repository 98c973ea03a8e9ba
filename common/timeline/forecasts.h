/* A report's beams, and the time that they are meant for. */
#ifndef TIMELINE_FORECASTS_H
#define TIMELINE_FORECASTS_H

#include <math.h>

#include "ntcq_private.h"

/* The forecasts are for equal parts of a span. Times are in frames after their estimate. */
struct forecasts {
    const ntcq_complex *beams; /* of one forecast after another */
    unsigned count;
    double ahead; /* the span's middle; NaN if the beams were not predicted */
    double span;
};

static inline struct forecasts unpredicted(const ntcq_complex *beams)
{
    return (struct forecasts){beams, 1, NAN};
}

/* The beams for this many frames after the estimate, which may be written to `work`. If that or the
 * forecasts' own time is not known, they are for the middle. */
static inline const ntcq_complex *forecasts_at(struct forecasts forecasts, struct frame_shape shape,
                                               double lead, ntcq_complex *work)
{
    if (forecasts.count <= 1)
        return forecasts.beams;

    const double offset = (lead - forecasts.ahead) / forecasts.span;
    blend_forecasts(shape, forecasts.beams, forecasts.count, isnan(offset) ? 0.5 : 0.5 + offset,
                    work);
    return work;
}

/* For a report that is in force for so many rows: the place of one, for ntcq_decoder_blend(). */
static inline double place_of_row(uint64_t row, uint64_t row_count)
{
    return ((double)row + 0.5) / (double)row_count;
}

#endif
