/* A layer is one DFT beam on both polarizations, with a phase between them for each subband.
 *
 * If a target's responses to the beam are a and b, the co-phase c gives it
 * 2 J = |a|^2 + |b|^2 + 2 Re(c a b*). So the search needs only each beam's energy and its cross
 * terms a b*. */
#include "baselines/type1.h"

#include <stdlib.h>

#define MAX_RANK      2
#define MAX_CO_PHASES 4

struct type1 {
    struct baseline base;
    struct nr_grid grid;
    size_t rank;

    struct nr_layer target;
    float energies[MAX_RANK][NR_MAX_BEAMS];
    struct complex_quad cross_terms[]; /* by beam, layer and quad of subbands */
};

static unsigned shift_count(const struct type1 *self)
{
    if (self->rank == 1)
        return 1;
    return self->grid.element_count == 2 ? 2 : 4;
}

static unsigned co_phase_count(const struct type1 *self)
{
    return self->rank == 1 ? MAX_CO_PHASES : 2;
}

static size_t beam_of(const struct type1 *self, const struct type1_report *report, size_t layer)
{
    /* In whole beams across and up, for a line, a square and any other panel. Release 19 takes the
     * last for its square of 8 x 8 too. */
    static const uint8_t shifts[3][4][2] = {
        {{0, 0}, {1, 0}, {2, 0}, {3, 0}},
        {{0, 0}, {1, 0}, {0, 1}, {1, 1}},
        {{0, 0}, {1, 0}, {0, 1}, {2, 0}},
    };
    const struct nr_grid *grid = &self->grid;
    const bool is_small_square = grid->panel.n1 == grid->panel.n2 && grid->panel.n1 <= 4;
    const size_t kind = grid->panel.n2 == 1 ? 0 : 1 + !is_small_square;
    const uint8_t *shift = shifts[kind][layer == 0 ? 0 : report->shift];

    return nr_beam_number(grid, report->l + NR_OVERSAMPLING * shift[0],
                          report->m + grid->o2 * shift[1]);
}

/* The second layer's is opposite, which makes the two orthogonal. */
static double complex co_phase_of(unsigned index, size_t layer)
{
    static const double complex quarters[] = {1, I, -1, -I};

    return quarters[(index + 2 * layer) % 4];
}

static size_t first_cross_term(const struct type1 *self, size_t beam, size_t layer)
{
    return (beam * self->rank + layer) * self->grid.quad_count;
}

static void measure_beams(struct type1 *self, const float complex *targets, size_t layer)
{
    const struct nr_grid *grid = &self->grid;
    struct nr_columns columns;
    struct band first;
    struct band second;

    nr_layer_read(grid, targets + layer * 2 * grid->element_count, self->rank, &self->target);
    for (size_t m = 0; m < grid->up; m++) {
        nr_steer_up(grid, &self->target, m, &columns);
        for (size_t l = 0; l < grid->across; l++) {
            const size_t beam = nr_beam_number(grid, l, m);
            struct complex_quad *terms = self->cross_terms + first_cross_term(self, beam, layer);

            nr_steer_across(grid, &columns, l, &first, &second);
            self->energies[layer][beam] =
                band_energy(&first, grid->quad_count) + band_energy(&second, grid->quad_count);
            for (size_t q = 0; q < grid->quad_count; q++)
                terms[q] = quad_product(first.quads[q], quad_conj(second.quads[q]));
        }
    }
}

/* Returns the score of the report's beams with each subband's best co-phase. Those are written to
 * `co_phases`, unless it is NULL. */
static float fit_co_phases(const struct type1 *self, const struct type1_report *report,
                           unsigned *co_phases)
{
    const bool has_two = self->rank == 2;
    const size_t beams[] = {beam_of(self, report, 0), beam_of(self, report, 1)};
    const struct complex_quad *first = self->cross_terms + first_cross_term(self, beams[0], 0);
    const struct complex_quad *second = self->cross_terms + first_cross_term(self, beams[1], 1);
    quad total = {0};

    for (size_t q = 0; q < self->grid.quad_count; q++) {
        const quad re = has_two ? first[q].re - second[q].re : first[q].re;
        const quad im = has_two ? first[q].im - second[q].im : first[q].im;
        const quad gains[MAX_CO_PHASES] = {re, -im, -re, im};
        quad best = quad_max(gains[0], gains[1]);

        if (!has_two)
            best = quad_max(best, quad_max(gains[2], gains[3]));
        total += best;
        for (size_t i = 0; co_phases && i < QUAD; i++) {
            unsigned index = 0;

            while (index < MAX_CO_PHASES - 1 && gains[index][i] < best[i])
                index++;
            co_phases[q * QUAD + i] = index;
        }
    }
    return self->energies[0][beams[0]] + (has_two ? self->energies[1][beams[1]] : 0) +
           2 * quad_total(total);
}

void type1_encode(struct baseline *baseline, const float complex *targets,
                  struct type1_report *report)
{
    struct type1 *self = (struct type1 *)baseline;
    struct type1_report trial = {0};
    float best = -1;

    for (size_t layer = 0; layer < self->rank; layer++)
        measure_beams(self, targets, layer);
    *report = trial;
    for (trial.l = 0; trial.l < self->grid.across; trial.l++) {
        for (trial.m = 0; trial.m < self->grid.up; trial.m++) {
            for (trial.shift = 0; trial.shift < shift_count(self); trial.shift++) {
                const float score = fit_co_phases(self, &trial, NULL);

                if (score > best) {
                    best = score;
                    *report = trial;
                }
            }
        }
    }
    fit_co_phases(self, report, report->co_phases);
}

static void decode(const struct type1 *self, const struct type1_report *report,
                   float complex *beams)
{
    const struct nr_grid *grid = &self->grid;
    struct nr_beam beam;

    for (size_t layer = 0; layer < self->rank; layer++) {
        nr_beam_init(grid, beam_of(self, report, layer), &beam);
        for (size_t subband = 0; subband < grid->subband_count; subband++) {
            const double complex weights[] = {1, co_phase_of(report->co_phases[subband], layer)};

            nr_write_sum(grid, &beam, 1, weights,
                         beams + (subband * self->rank + layer) * 2 * grid->element_count);
        }
    }
}

static double feed_back(struct baseline *base, const float complex *targets, float complex *beams)
{
    const struct type1 *self = (const struct type1 *)base;
    const struct nr_grid *grid = &self->grid;
    const struct frame_shape shape = {grid->subband_count, 2 * grid->element_count, self->rank};
    struct type1_report report;

    type1_encode(base, targets, &report);
    decode(self, &report, beams);
    return nr_field_bits(grid->across) + nr_field_bits(grid->up) +
           nr_field_bits(shift_count(self)) +
           (double)(baseline_used_subbands(shape, targets) * nr_field_bits(co_phase_count(self)));
}

struct baseline_fit type1_check(const struct baseline_setup *setup, unsigned variant)
{
    (void)variant;
    return setup->shape.layer_count > MAX_RANK
               ? (struct baseline_fit){"only its ranks 1 and 2 are built"}
               : nr_grid_check(setup);
}

struct baseline *type1_create(const struct baseline_setup *setup, unsigned variant)
{
    const size_t most_beams = NR_OVERSAMPLING * NR_OVERSAMPLING * setup->shape.antenna_count / 2;
    const size_t term_count =
        most_beams * setup->shape.layer_count * quads_for(setup->shape.subband_count);
    struct type1 *self = calloc(1, sizeof *self + term_count * sizeof *self->cross_terms);

    (void)variant;
    if (!self)
        return NULL;
    self->base.feed_back = feed_back;
    self->rank = setup->shape.layer_count;
    nr_grid_init(&self->grid, setup);
    return &self->base;
}
