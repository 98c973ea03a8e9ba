/* The step from an estimate to a report, for all who encode without a link. */
#ifndef ENCODING_FRAME_ENCODER_H
#define ENCODING_FRAME_ENCODER_H

#include "encoding/forecaster.h"

enum report_status { REPORT_MADE, REPORT_NOT_DUE, REPORT_SKIPPED /* the frame is unusable */ };

struct frame_encoder {
    struct forecaster forecaster;
    ntcq_encoder *encoder;
    uint8_t *report; /* the last one that was made, in room for any budget */
    size_t bit_count;
    double gain;
};

/* As forecaster_open(). */
bool frame_encoder_open(struct frame_encoder *encoder, const struct ntcq_settings *settings,
                        const struct forecast_config *config, struct frame *frame, const char *name,
                        struct error *error);

/* Safe on a zeroed struct. */
void frame_encoder_close(struct frame_encoder *encoder);

/* Call it for every new frame, as forecaster_take(). */
enum report_status frame_encoder_take(struct frame_encoder *encoder, struct lead_timing timing);

#endif
