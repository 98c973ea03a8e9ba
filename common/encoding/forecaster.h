/* Gives what is to be quantized for each frame: its own layers, or their forecast. */
#ifndef ENCODING_FORECASTER_H
#define ENCODING_FORECASTER_H

#include "encoding/frame_clock.h"
#include "encoding/lead.h"
#include "frame/frame.h"
#include "timeline/forecasts.h"

struct forecast_config {
    struct lead_request lead;
    unsigned every; /* only the frames at multiples of this are reported */
    unsigned row_count, polarization_count;
    unsigned count;     /* of forecasts in a report, with 0 standing for 1 */
    bool chooses_count; /* which is then the most */
};

/* What one frame's report is to hold. */
struct forecast {
    /* There are none if no report is due, and they are zeros or NaN if the frame is unusable. */
    struct forecasts targets;
    struct lead_timing timing;
};

struct forecaster {
    struct frame *frame;
    struct forecast_config config;
    struct lead lead;
    struct frame_clock clock;       /* for frames that are timed */
    enum frame_timing frame_timing; /* of the last one */
    ntcq_predictor *predictor;      /* NULL if the lead is off */
    ntcq_complex *predicted;
    struct forecast last;
};

/* The frame must outlast it. `name` begins a message. Close it even if this fails. */
bool forecaster_open(struct forecaster *forecaster, const struct forecast_config *config,
                     struct frame *frame, const char *name, struct error *error);

/* Safe on a zeroed struct. */
void forecaster_close(struct forecaster *forecaster);

/* Call it for every new frame, whether or not a report is due. It also makes the frame's layers.
 * The frames' numbers rise and may leave gaps, but number 0 starts cold again. Timed frames bring
 * their own pace, where the timing has none. `last_gain` is that of the last report, or 0. The
 * targets last until the next frame. */
struct forecast forecaster_take(struct forecaster *forecaster, struct lead_timing timing,
                                double last_gain);

/* For a predictor whose last frame had a usable target: one forecast of that frame for another
 * time. It changes no later target. */
void forecaster_ask(const struct forecaster *forecaster, double ahead, double span,
                    ntcq_complex *target);

#endif
