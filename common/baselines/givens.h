/* The compressed beamforming matrix of IEEE 802.11ac and ax: the angles of Givens rotations. */
#ifndef BASELINES_GIVENS_H
#define BASELINES_GIVENS_H

#include "baselines/baseline.h"

#define GIVENS_MAX_PHI_BITS 9
#define GIVENS_MAX_PSI_BITS 7

/* For one subband's matrix. */
struct givens_codebook {
    size_t antenna_count, rank;
    unsigned phi_bits, psi_bits;
    double complex phis[1 << GIVENS_MAX_PHI_BITS],
        psis[1 << GIVENS_MAX_PSI_BITS]; /* exp(j angle) */
};

/* Variants 0 and 1 are the standard's sizes for one user, and 2 and 3 those for several. */
baseline_checker givens_check;
baseline_creator givens_create;

void givens_init(struct givens_codebook *codebook, const struct baseline_setup *setup,
                 unsigned variant);

/* Half are phi, and half are psi. */
size_t givens_angle_count(const struct givens_codebook *codebook);

/* The angles' indices are in the order sent: for each column, its phi and then its psi. */
void givens_encode(const struct givens_codebook *codebook, const float complex *layers,
                   uint16_t *angles);
void givens_decode(const struct givens_codebook *codebook, const uint16_t *angles,
                   float complex *layers);

#endif
