/* What is to be quantized for each frame of a source: its own subbands, or their prediction. */
#ifndef REPORTING_FORECAST_H
#define REPORTING_FORECAST_H

#include "io/source/source.h"
#include "reporting/lead.h"

struct forecast_config {
    struct lead_request lead;
    unsigned every; /* only the frames at multiples of this are reported */
    unsigned row_count, polarization_count;
};

struct forecast {
    const struct source *source;
    unsigned every;
    struct lead lead;
    ntcq_predictor *predictor; /* NULL if the lead is off */
    ntcq_complex *predicted;

    /* Of the last frame. */
    const ntcq_complex *target; /* NULL if it is not one to report; of no use if it is skipped */
    double ahead;               /* in frames; NaN if the lead is off */
};

/* The source must outlast it. Close it even if this fails. */
bool forecast_open(struct forecast *forecast, const struct forecast_config *config,
                   const struct source *source, struct error *error);

/* Safe on a zeroed struct. */
void forecast_close(struct forecast *forecast);

/* Takes the frame that the source has just read, whether or not it is one to report. Their numbers
 * rise and may leave gaps, but number 0 starts cold again. */
void forecast_take(struct forecast *forecast, uint64_t frame, struct lead_timing timing);

#endif
