/* Tells which panels NR has codebooks for, and lays out their beams. */
#include "baselines/nr_grid.h"

#include "sim/channel.h"
#include "sim/complex_math.h"

#define RELEASE_15_PORTS 32    /* at most */
#define CANCELLED_ENERGY 1e-20 /* what rounding leaves of weights that add up to zero */

/* The codebooks treat both axes alike but for their order, so a tall panel is taken on its side. */
static bool find_panel(const struct baseline_setup *setup, struct panel *panel)
{
    const bool is_found = panel_from_array(setup->array, panel);

    if (panel->n1 < panel->n2)
        *panel = (struct panel){panel->n2, panel->n1, panel->polarization_stride, panel->n2_stride,
                                panel->n1_stride};
    return is_found;
}

static bool has_codebook(size_t port_count)
{
    static const size_t counts[] = {4, 8, 12, 16, 24, 32, 48, 64, 128};

    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        if (counts[i] == port_count)
            return true;
    return false;
}

/* Up to 32 ports the standard has every (N1, N2). Beyond that it has these (table 5.2.2.2.1a-1). */
static bool is_release_19_panel(const struct panel *panel)
{
    static const size_t panels[][2] = {{8, 3}, {6, 4}, {16, 2}, {8, 4}, {16, 4}, {8, 8}};

    for (size_t i = 0; i < sizeof panels / sizeof *panels; i++)
        if (panels[i][0] == panel->n1 && panels[i][1] == panel->n2)
            return true;
    return false;
}

struct baseline_fit nr_grid_check(const struct baseline_setup *setup)
{
    struct panel panel;

    if (!has_codebook(setup->shape.antenna_count))
        return (struct baseline_fit){"needs 4, 8, 12, 16, 24, 32, 48, 64 or 128 antennas"};
    if (!find_panel(setup, &panel))
        return (struct baseline_fit){
            "needs a panel of two polarizations, given as --array 2xN1xN2"};
    if (setup->shape.antenna_count > RELEASE_15_PORTS && !is_release_19_panel(&panel))
        return (struct baseline_fit){
            "beyond 32 antennas, needs --array 2x8x3, 2x6x4, 2x16x2, 2x8x4, 2x16x4 or 2x8x8"};
    if (setup->shape.subband_count > NR_MAX_SUBBANDS)
        return (struct baseline_fit){
            "needs fewer subbands: NR has up to 19, and --group joins them"};
    return (struct baseline_fit){.caveat = setup->shape.subband_count > NR_STANDARD_SUBBANDS
                                               ? "stretched beyond the standard's 19 subbands"
                                               : NULL};
}

static void init_line(double turns, size_t count, double complex *beam)
{
    for (size_t i = 0; i < count; i++)
        beam[i] = turned_by(turns * (double)i) / sqrt((double)count);
}

void nr_grid_init(struct nr_grid *grid, const struct baseline_setup *setup)
{
    find_panel(setup, &grid->panel);
    grid->element_count = panel_elements(&grid->panel);
    grid->subband_count = setup->shape.subband_count;
    grid->quad_count = quads_for(grid->subband_count);
    grid->o2 = grid->panel.n2 > 1 ? NR_OVERSAMPLING : 1;
    grid->across = NR_OVERSAMPLING * grid->panel.n1;
    grid->up = grid->o2 * grid->panel.n2;

    for (size_t half = 0; half < 2; half++)
        for (size_t i = 0; i < grid->element_count; i++)
            grid->ports[half][i] = (uint8_t)panel_port(&grid->panel, half, i);
    for (size_t l = 0; l < grid->across; l++)
        init_line((double)l / (double)grid->across, grid->panel.n1, grid->beams_across[l]);
    for (size_t m = 0; m < grid->up; m++)
        init_line((double)m / (double)grid->up, grid->panel.n2, grid->beams_up[m]);
}

void nr_beam_init(const struct nr_grid *grid, size_t number, struct nr_beam *beam)
{
    const double complex *across = grid->beams_across[number / grid->up];
    const double complex *up = grid->beams_up[number % grid->up];

    for (size_t n1 = 0; n1 < grid->panel.n1; n1++)
        for (size_t n2 = 0; n2 < grid->panel.n2; n2++)
            beam->elements[n1 * grid->panel.n2 + n2] = product_of(across[n1], up[n2]);
}

void nr_write_sum(const struct nr_grid *grid, const struct nr_beam *beams, size_t count,
                  const double complex *weights, float complex *ports)
{
    const double energy = creal(inner_product(weights, weights, 2 * count));
    const double scale = energy > CANCELLED_ENERGY ? 1 / sqrt(energy) : 0;

    for (size_t half = 0; half < 2; half++, weights += count) {
        for (size_t i = 0; i < grid->element_count; i++) {
            double complex sum = 0;

            for (size_t beam = 0; beam < count; beam++)
                sum += product_of(weights[beam], beams[beam].elements[i]);
            ports[grid->ports[half][i]] = (float complex)(scale * sum);
        }
    }
}

void nr_layer_read(const struct nr_grid *grid, const float complex *ports, size_t rank,
                   struct nr_layer *layer)
{
    const size_t count = grid->element_count;

    for (size_t half = 0; half < 2; half++)
        for (size_t i = 0; i < count; i++)
            layer->halves[half][i].quads[grid->quad_count - 1] = quad_all(0);
    for (size_t subband = 0; subband < grid->subband_count; subband++) {
        const float complex *vector = ports + subband * rank * 2 * count;
        const double energy = channel_energy(vector, 2 * count);
        const double scale = energy > 0 ? 1 / sqrt(energy) : 0;

        for (size_t half = 0; half < 2; half++)
            for (size_t i = 0; i < count; i++)
                band_set(&layer->halves[half][i], subband, scale * vector[grid->ports[half][i]]);
    }
}

static void conjugate_line(const double complex *beam, size_t count, struct complex_quad *factors)
{
    factors[0] = quad_all((float complex)conj(beam[0]));
    for (size_t i = 1; i < count; i++)
        factors[i] = quad_all((float complex)conj(beam[i]));
}

void nr_steer_up(const struct nr_grid *grid, const struct nr_layer *layer, size_t m,
                 struct nr_columns *columns)
{
    const size_t count = grid->panel.n2;
    struct complex_quad factors[NR_MAX_N2];

    conjugate_line(grid->beams_up[m], count, factors);
    for (size_t half = 0; half < 2; half++)
        for (size_t column = 0; column < grid->panel.n1; column++)
            band_combine(factors, &layer->halves[half][column * count], count, grid->quad_count,
                         &columns->halves[half][column]);
}

void nr_steer_across(const struct nr_grid *grid, const struct nr_columns *columns, size_t l,
                     struct band *first_half, struct band *second_half)
{
    const size_t count = grid->panel.n1;
    struct complex_quad factors[NR_MAX_N1];

    conjugate_line(grid->beams_across[l], count, factors);
    band_combine(factors, columns->halves[0], count, grid->quad_count, first_half);
    band_combine(factors, columns->halves[1], count, grid->quad_count, second_half);
}
