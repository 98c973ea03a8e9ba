/* The simple methods, which quantize each layer of each subband alone, in the codec's bits for each
 * antenna. */
#ifndef BASELINES_PER_ANTENNA_H
#define BASELINES_PER_ANTENNA_H

#include "baselines/baseline.h"

struct per_antenna;

/* The estimate is finite and not zero. The beam begins as zeros, and may end at any norm. */
typedef void vector_quantizer(struct per_antenna *self, const float complex *estimate,
                              float complex *beam);

/* The first member of each method's object. */
struct per_antenna {
    struct baseline base;
    struct frame_shape shape;
    unsigned bits;
    double subband_bits; /* for a layer: all that it may use, unless the method sets it lower */
    vector_quantizer *quantize;
};

/* `size` zeroed bytes that begin with the struct. */
void *per_antenna_create(size_t size, const struct baseline_setup *setup,
                         vector_quantizer *quantize);

baseline_checker per_antenna_check;
baseline_creator unquantized_create, rvq_create, theorem_1_create, scalar_phase_create,
    psk_svq_create, dft_beams_create;

#endif
