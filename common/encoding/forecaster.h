/* Gives what is to be quantized for each frame: its own layers, or their forecast. */
#ifndef ENCODING_FORECASTER_H
#define ENCODING_FORECASTER_H

#include "encoding/lead.h"
#include "frame/frame.h"

struct forecast_config {
    struct lead_request lead;
    unsigned every; /* only the frames at multiples of this are reported */
    unsigned row_count, polarization_count;
};

/* What one frame's report is to hold. */
struct forecast {
    const ntcq_complex
        *target; /* NULL if no report is due; zeros or NaN if the frame is unusable */
    struct lead_timing timing;
    double ahead; /* in frames; NaN if the lead is off */
};

struct forecaster {
    struct frame *frame;
    unsigned every;
    struct lead lead;
    ntcq_predictor *predictor; /* NULL if the lead is off */
    ntcq_complex *predicted;
    struct forecast last;
};

/* The frame must outlast it. `name` begins a message. Close it even if this fails. */
bool forecaster_open(struct forecaster *forecaster, const struct forecast_config *config,
                     struct frame *frame, const char *name, struct error *error);

/* Safe on a zeroed struct. */
void forecaster_close(struct forecaster *forecaster);

/* Call it for every new frame, whether or not a report is due. It also makes the frame's layers.
 * The frames' numbers rise and may leave gaps, but number 0 starts cold again. The target lasts
 * until the next frame. */
struct forecast forecaster_take(struct forecaster *forecaster, struct lead_timing timing);

/* For a predictor whose last frame had a usable target: that frame's forecast for another lead. It
 * changes no later target. */
void forecaster_ask(const struct forecaster *forecaster, double ahead, ntcq_complex *target);

#endif
