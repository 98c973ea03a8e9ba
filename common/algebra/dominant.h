/* The one direction that serves a set of channel vectors best. */
#ifndef ALGEBRA_DOMINANT_H
#define ALGEBRA_DOMINANT_H

#include <complex.h>
#include <stddef.h>

struct dominant;

/* For up to `most` vectors of this length. NULL if memory is short. */
struct dominant *dominant_create(size_t length, size_t most);
void dominant_destroy(struct dominant *dominant);

/* The dominant eigenvector of the mean of h h^H, with its eigenvalue as its energy, and in phase
 * with the vector that adds most to it. It is zero if all the vectors are, and NaN if one is not
 * finite. */
void dominant_find(struct dominant *dominant, const float complex *vectors, size_t count,
                   float complex *result);

#endif
