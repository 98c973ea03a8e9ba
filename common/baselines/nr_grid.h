/* The grid of DFT beams that NR's codebooks share (TS 38.214, section 5.2.2.2). */
#ifndef BASELINES_NR_GRID_H
#define BASELINES_NR_GRID_H

#include "baselines/band.h"
#include "baselines/baseline.h"
#include "sim/panel.h"

#define NR_OVERSAMPLING 4 /* O1, and O2 on a panel of several rows */
#define NR_MAX_N1       16
#define NR_MAX_N2       8
#define NR_MAX_ELEMENTS 64
#define NR_MAX_BEAMS    (NR_OVERSAMPLING * NR_OVERSAMPLING * NR_MAX_ELEMENTS)

#define NR_STANDARD_SUBBANDS 19 /* at most */
#define NR_MAX_SUBBANDS      BAND_MAX_SUBBANDS

struct nr_grid {
    struct panel panel; /* with n1 no less than n2 */
    size_t element_count;
    size_t subband_count, quad_count;
    size_t o2;
    size_t across, up; /* O1 N1 and O2 N2 */

    /* The beam v(l, m) is the Kronecker product of these two, each at unit norm. */
    double complex beams_across[NR_OVERSAMPLING * NR_MAX_N1][NR_MAX_N1];
    double complex beams_up[NR_OVERSAMPLING * NR_MAX_N2][NR_MAX_N2];
    uint8_t ports[2][NR_MAX_ELEMENTS]; /* a frame's antennas, by polarization and element */
};

/* The caveat is that of a codebook with one precoder for each subband. */
struct baseline_fit nr_grid_check(const struct baseline_setup *setup);
void nr_grid_init(struct nr_grid *grid, const struct baseline_setup *setup);

/* The number of the standard's beam v(l, m). Each may wrap around once. */
static inline size_t nr_beam_number(const struct nr_grid *grid, size_t l, size_t m)
{
    return (l < grid->across ? l : l - grid->across) * grid->up + (m < grid->up ? m : m - grid->up);
}

/* A beam on one polarization, at unit norm. */
struct nr_beam {
    double complex elements[NR_MAX_ELEMENTS];
};

void nr_beam_init(const struct nr_grid *grid, size_t number, struct nr_beam *beam);

/* Writes one subband's sum of `count` beams in a frame's order of antennas, at unit norm. The
 * beams are orthogonal, and the weights go by polarization and then beam. Weights that have
 * cancelled give zeros. */
void nr_write_sum(const struct nr_grid *grid, const struct nr_beam *beams, size_t count,
                  const double complex *weights, float complex *ports);

/* One layer of a frame, by polarization and element. Each subband has unit norm, or is zero. */
struct nr_layer {
    struct band halves[2][NR_MAX_ELEMENTS];
};

/* `ports` is the layer in the first subband of a frame that has `rank` layers. */
void nr_layer_read(const struct nr_grid *grid, const float complex *ports, size_t rank,
                   struct nr_layer *layer);

/* A layer's response v(l, m)^H x on each polarization is found in two steps. The first sums each
 * column of the panel, and serves all the beams that share m. */
struct nr_columns {
    struct band halves[2][NR_MAX_N1];
};

void nr_steer_up(const struct nr_grid *grid, const struct nr_layer *layer, size_t m,
                 struct nr_columns *columns);
void nr_steer_across(const struct nr_grid *grid, const struct nr_columns *columns, size_t l,
                     struct band *first_half, struct band *second_half);

/* The bits that name one of so many choices. */
static inline unsigned nr_field_bits(uint64_t choice_count)
{
    return choice_count > 1 ? 64 - (unsigned)__builtin_clzll(choice_count - 1) : 0;
}

#endif
