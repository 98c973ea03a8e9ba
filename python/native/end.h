/* What every role has: the settings, and the way from an estimate to what is quantized. */
#ifndef PYTHON_END_H
#define PYTHON_END_H

#include "advice/survey.h"
#include "baselines/baseline.h"
#include "encoding/frame_encoder.h"
#include "measures/score.h"
#include "settings.h"
#include "timeline/timeline.h"

/* A role leaves what it does not need zeroed. */
struct end {
    struct settings settings;
    struct frame frame;
    ntcq_meter *meter; /* NULL until it is needed */
    struct cleaner cleaner;
    uint64_t frames_taken;
    uint64_t frames_held;         /* since the last report's own */
    struct frame_encoder encoder; /* a baseline has only its forecaster */
    size_t report_size;

    struct survey *survey; /* of the first frames, until it is concluded */
    struct findings findings;
    size_t told_count; /* of their doubts */

    ntcq_decoder *decoder; /* an encoder's is its mirror */
    ntcq_decoder *before;  /* a decoder's state at the start of the batch */

    struct baseline *baseline;
    float complex *baseline_beams; /* of its last report */

    struct scorer scorer;
    struct timeline timeline; /* of the beams to score, in frames */
};

void end_survey(struct end *end);

/* Copies an estimate into a frame of the end's shape, and cleans it. The end's own frame is
 * surveyed too. */
void end_load(struct end *end, struct frame *frame, const float complex *estimate);

#endif
