/* A layer is one DFT beam on both polarizations, with a phase between them for each subband. */
#include "baselines/type1.h"

#include <stdlib.h>

#include "sim/complex_math.h"

#define MAX_RANK 2

static unsigned shift_count(const struct type1 *self)
{
    if (self->rank == 1)
        return 1;
    return self->grid.element_count == 2 ? 2 : 4;
}

static unsigned co_phase_count(const struct type1 *self)
{
    return self->rank == 1 ? 4 : 2;
}

static const double complex *beam_of(const struct type1 *self, const struct type1_report *report,
                                     size_t layer)
{
    /* In whole beams across and up, for a line, a square and any other panel. */
    static const uint8_t shifts[3][4][2] = {
        {{0, 0}, {1, 0}, {2, 0}, {3, 0}},
        {{0, 0}, {1, 0}, {0, 1}, {1, 1}},
        {{0, 0}, {1, 0}, {0, 1}, {2, 0}},
    };
    const struct nr_grid *grid = &self->grid;
    const size_t kind = grid->panel.n2 == 1 ? 0 : 1 + (grid->panel.n1 != grid->panel.n2);
    const uint8_t *shift = shifts[kind][layer == 0 ? 0 : report->shift];

    return grid->beams[nr_beam(grid, report->l + NR_OVERSAMPLING * shift[0],
                               report->m + grid->o2 * shift[1])];
}

/* The second layer's is opposite, which makes the two orthogonal. */
static double complex co_phase_of(unsigned index, size_t layer)
{
    static const double complex quarters[] = {1, I, -1, -I};

    return quarters[(index + 2 * layer) % 4];
}

/* Sets each subband's best co-phase for the report's beams, and returns their score. */
static double fit_co_phases(const struct type1 *self, const struct nr_vector *targets,
                            struct type1_report *report)
{
    double total = 0;

    for (size_t subband = 0; subband < self->subband_count; subband++) {
        double scores[4] = {0};
        unsigned best = 0;

        for (size_t layer = 0; layer < self->rank; layer++, targets++) {
            const double complex *beam = beam_of(self, report, layer);
            const double complex first =
                inner_product(targets->halves[0], beam, self->grid.element_count);
            const double complex second =
                inner_product(targets->halves[1], beam, self->grid.element_count);

            for (unsigned i = 0; i < co_phase_count(self); i++)
                scores[i] += power_of(first + co_phase_of(i, layer) * second);
        }
        for (unsigned i = 1; i < co_phase_count(self); i++)
            best = scores[i] > scores[best] ? i : best;
        report->co_phases[subband] = best;
        total += scores[best];
    }
    return total;
}

void type1_encode(const struct type1 *codebook, const float complex *targets,
                  struct type1_report *report)
{
    const struct nr_grid *grid = &codebook->grid;
    struct nr_vector vectors[NR_MAX_SUBBANDS * MAX_RANK];
    struct type1_report trial = {0};
    double best = -1;

    for (size_t i = 0; i < codebook->subband_count * codebook->rank; i++)
        nr_vector_read(grid, targets + 2 * i * grid->element_count, &vectors[i]);
    *report = trial;
    for (trial.l = 0; trial.l < grid->across; trial.l++) {
        for (trial.m = 0; trial.m < grid->up; trial.m++) {
            for (trial.shift = 0; trial.shift < shift_count(codebook); trial.shift++) {
                const double score = fit_co_phases(codebook, vectors, &trial);

                if (score > best) {
                    best = score;
                    *report = trial;
                }
            }
        }
    }
}

void type1_decode(const struct type1 *codebook, const struct type1_report *report,
                  float complex *beams)
{
    const size_t count = codebook->grid.element_count;

    for (size_t subband = 0; subband < codebook->subband_count; subband++) {
        for (size_t layer = 0; layer < codebook->rank; layer++, beams += 2 * count) {
            const double complex *beam = beam_of(codebook, report, layer);
            struct nr_vector vector = {0};

            add_scaled(vector.halves[0], 1, beam, count);
            add_scaled(vector.halves[1], co_phase_of(report->co_phases[subband], layer), beam,
                       count);
            nr_vector_write(&codebook->grid, &vector, beams);
        }
    }
}

unsigned type1_bits(const struct type1 *codebook)
{
    return nr_field_bits(codebook->grid.across) + nr_field_bits(codebook->grid.up) +
           nr_field_bits(shift_count(codebook)) +
           (unsigned)codebook->subband_count * nr_field_bits(co_phase_count(codebook));
}

static double feed_back(struct baseline *base, const float complex *targets, float complex *beams)
{
    const struct type1 *self = (const struct type1 *)base;
    const struct frame_shape shape = {self->subband_count, 2 * self->grid.element_count,
                                      self->rank};
    const size_t unused_count = self->subband_count - baseline_used_subbands(shape, targets);
    struct type1_report report;

    type1_encode(self, targets, &report);
    type1_decode(self, &report, beams);
    return (double)(type1_bits(self) - unused_count * nr_field_bits(co_phase_count(self)));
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
    struct type1 *self = calloc(1, sizeof *self);

    (void)variant;
    if (!self)
        return NULL;
    self->base.feed_back = feed_back;
    self->subband_count = setup->shape.subband_count;
    self->rank = setup->shape.layer_count;
    nr_grid_init(&self->grid, setup);
    return &self->base;
}
