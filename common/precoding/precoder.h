/* Weights that let one array serve several users at once, from those users' own beams. */
#ifndef PRECODING_PRECODER_H
#define PRECODING_PRECODER_H

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>

#define PRECODER_MAX_BEAMS 256 /* a user has one for each layer */

struct precoder;

/* For up to `most_beams` at a time. NULL if memory is short. */
struct precoder *precoder_create(size_t antenna_count, size_t most_beams);
void precoder_destroy(struct precoder *precoder);

/* Takes the beams at any scale. Returns how many independent directions they span; if that is under
 * `beam_count`, not all can be kept apart. */
size_t precoder_load(struct precoder *precoder, const float complex *const *beams,
                     size_t beam_count);

/* What makes regularized zero-forcing best at this SNR: the total power over the noise, at one
 * antenna's mean gain. */
static inline double precoder_regularization(size_t antenna_count, size_t beam_count, double snr)
{
    return (double)beam_count / ((double)antenna_count * snr);
}

/* One beam's column of F (F^H F + regularization I)^-1 at unit norm, for the unit-norm beams F.
 * With no regularization it is zero-forcing: the pseudo-inverse of F^H. Directions that the beams
 * hardly span are left out, so it is always finite. */
void precoder_weights(const struct precoder *precoder, size_t beam, double regularization,
                      float complex *weights);

#endif
