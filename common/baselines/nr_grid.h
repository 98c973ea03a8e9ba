/* The grid of DFT beams that NR's codebooks share (TS 38.214, section 5.2.2.2). */
#ifndef BASELINES_NR_GRID_H
#define BASELINES_NR_GRID_H

#include "baselines/baseline.h"
#include "sim/panel.h"

#define NR_OVERSAMPLING 4 /* O1, and O2 on a panel of several rows */
#define NR_MAX_ELEMENTS 16
#define NR_MAX_BEAMS    (NR_OVERSAMPLING * NR_OVERSAMPLING * NR_MAX_ELEMENTS)
#define NR_MAX_SUBBANDS 64

struct nr_grid {
    struct panel panel; /* with n1 no less than n2 */
    size_t element_count;
    size_t o2;
    size_t across, up;                                   /* O1 N1 and O2 N2 */
    double complex beams[NR_MAX_BEAMS][NR_MAX_ELEMENTS]; /* at unit norm, by nr_beam() */
};

/* One subband's vector at unit norm, or zeros, by polarization and element. */
struct nr_vector {
    double complex halves[2][NR_MAX_ELEMENTS];
};

struct baseline_fit nr_grid_check(const struct baseline_setup *setup);
void nr_grid_init(struct nr_grid *grid, const struct baseline_setup *setup);

/* The number of the standard's beam v(l, m). Both wrap around. */
static inline size_t nr_beam(const struct nr_grid *grid, size_t l, size_t m)
{
    return l % grid->across * grid->up + m % grid->up;
}

/* Between that form and a frame's order of antennas. Each normalizes. */
void nr_vector_read(const struct nr_grid *grid, const float complex *ports,
                    struct nr_vector *vector);
void nr_vector_write(const struct nr_grid *grid, const struct nr_vector *vector,
                     float complex *ports);

/* The bits that name one of so many choices. */
static inline unsigned nr_field_bits(uint64_t choice_count)
{
    return choice_count > 1 ? 64 - (unsigned)__builtin_clzll(choice_count - 1) : 0;
}

#endif
