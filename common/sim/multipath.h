/* A wideband channel between a moving user and a line array with half-wavelength spacing. */
#ifndef SIM_MULTIPATH_H
#define SIM_MULTIPATH_H

#include <complex.h>
#include <stddef.h>

#include "frame_shape.h"
#include "sim/random.h"

#define MAX_CLUSTERS     64
#define RAYS_PER_CLUSTER 8

struct multipath_config {
    struct frame_shape shape;
    unsigned cluster_count;
    double line_of_sight;  /* its share of the power */
    double delay_spread;   /* seconds */
    double bandwidth;      /* hertz, of all the subbands together */
    double speed, carrier; /* metres a second, and hertz */
    double interval;       /* seconds between frames */
};

struct ray {
    double complex gain;
    double angle;   /* at the array, in radians from broadside */
    double delay;   /* seconds */
    double heading; /* between the user's motion and the ray */
};

struct multipath {
    struct multipath_config config;
    uint64_t frame_index;
    size_t ray_count;
    struct ray rays[MAX_CLUSTERS * RAYS_PER_CLUSTER + 1];
};

void multipath_init(struct multipath *channel, const struct multipath_config *config,
                    uint64_t seed);

/* Writes the next frame, subband after subband. */
void multipath_next(struct multipath *channel, float complex *frame);

#endif
