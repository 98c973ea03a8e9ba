/* What every role has: the settings, and the way from an estimate to what is quantized. */
#ifndef PYTHON_END_H
#define PYTHON_END_H

#include "eval/baselines/baseline.h"
#include "eval/score.h"
#include "io/source/survey.h"
#include "settings.h"

/* A role leaves what it does not need zeroed. */
struct end {
    struct settings settings;
    struct trace trace; /* whose input holds the frame in hand */
    struct forecast forecast;
    size_t report_size;

    struct survey *survey; /* of the first frames, until it is concluded */
    struct findings findings;
    size_t told_count; /* of their doubts */

    ntcq_encoder *encoder;
    ntcq_decoder *decoder; /* an encoder's is its mirror */
    ntcq_decoder *before;  /* a decoder's state at the start of the batch */

    struct baseline *baseline;
    float complex *baseline_beams; /* of its last report */

    struct scorer scorer;
};

void end_survey(struct end *end);

#endif
