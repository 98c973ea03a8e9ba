/* What a receiver's estimate gets wrong: noise, and the phase and timing of each frame. */
#ifndef SIM_ESTIMATOR_H
#define SIM_ESTIMATOR_H

#include "frame_shape.h"
#include "sim/random.h"

/* With all zero, the estimate is the channel. */
struct estimator_config {
    double noise;         /* its power in each entry */
    double phase_jitter;  /* degrees either way */
    double timing_jitter; /* samples either way, at a sampling rate of the frame's bandwidth */
};

struct estimator {
    struct estimator_config config;
    struct random jitter, noise; /* apart, so that either is the same without the other */
};

struct estimator estimator_seeded(struct estimator_config config, uint64_t seed);

/* In place, on a frame with rx_count vectors for each subband. */
void estimator_spoil(struct estimator *estimator, struct frame_shape shape, size_t rx_count,
                     float complex *frame);

#endif
