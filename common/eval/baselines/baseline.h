/* Other ways to spend the same feedback bits, to set the codec against. */
#ifndef EVAL_BASELINES_BASELINE_H
#define EVAL_BASELINES_BASELINE_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "ntcq.h"

#define BASELINE_COUNT    6
#define RVQ_MAX_REAL_BITS 16 /* beyond which the codebook is too large to search */
#define DFT_OVERSAMPLING  4

/* The budget is `bits` for each antenna, and each method keeps within it. */
struct baselines {
    size_t antenna_count;
    unsigned bits;
    float complex *rvq_codebook; /* NULL if the formula stands in for it */
    unsigned dft_rotation_count, dft_beam_count;
    double complex dft_turns[DFT_OVERSAMPLING * NTCQ_MAX_ANTENNAS];
};

struct baseline {
    const char *name, *title; /* for programs, and for people */
    /* J on an estimate that is finite and not zero. */
    double (*gain)(const struct baselines *baselines, const float complex *estimate);
    /* In a report; infinite for no quantization. */
    double (*bit_count)(const struct baselines *baselines);
};

extern const struct baseline baseline_methods[BASELINE_COUNT];

/* Fails if memory is short. */
bool baselines_init(struct baselines *baselines, size_t antenna_count, unsigned bits,
                    uint64_t seed);
void baselines_free(struct baselines *baselines);

/* In baseline_dft.c. */
void baseline_dft_init(struct baselines *baselines);
double baseline_dft_gain(const struct baselines *baselines, const float complex *estimate);
double baseline_dft_bit_count(const struct baselines *baselines);

#endif
