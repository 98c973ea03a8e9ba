/* Makes a predictor's BEAM_FORECAST. Times are in frames after its last estimate. */
#ifndef NTCQ_CHANNEL_AIM_H
#define NTCQ_CHANNEL_AIM_H

#include "channel/predictor.h"

/* For a span whose middle is `ahead`. One of up to a step counts as that moment. */
void aim_for_span(ntcq_predictor *self, double ahead, double span);

/* At the held beam and the long-term beam, which has this share. */
void aim_between_held_and_long_term(ntcq_predictor *self, double fraction);

/* How far the beams turn in the whole span, as 1 - J, if they keep the rate that they have at its
 * middle. It leaves the beam as it is. */
double aim_measure_change(ntcq_predictor *self, double ahead, double span);

#endif
