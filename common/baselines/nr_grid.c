/* Tells which panels NR has codebooks for, and lays out their beams. */
#include "baselines/nr_grid.h"

#include "sim/channel.h"
#include "sim/complex_math.h"

#define STANDARD_SUBBANDS 19

/* The codebooks treat both axes alike but for their order, so a tall panel is taken on its side. */
static bool find_panel(const struct baseline_setup *setup, struct panel *panel)
{
    const bool is_found = panel_from_array(setup->array, panel);

    if (panel->n1 < panel->n2)
        *panel = (struct panel){panel->n2, panel->n1, panel->polarization_stride, panel->n2_stride,
                                panel->n1_stride};
    return is_found;
}

/* The standard has every (N1, N2) that makes one of these counts of ports. */
static bool has_codebook(size_t port_count)
{
    return port_count == 4 || port_count == 8 || port_count == 12 || port_count == 16 ||
           port_count == 24 || port_count == 32;
}

struct baseline_fit nr_grid_check(const struct baseline_setup *setup)
{
    if (!has_codebook(setup->shape.antenna_count))
        return (struct baseline_fit){"needs 4, 8, 12, 16, 24 or 32 antennas"};
    if (!find_panel(setup, &(struct panel){0}))
        return (struct baseline_fit){
            "needs a panel of two polarizations, given as --array 2xN1xN2"};
    if (setup->shape.subband_count > NR_MAX_SUBBANDS)
        return (struct baseline_fit){
            "needs fewer subbands: NR has up to 19, and --group joins them"};
    return (struct baseline_fit){.caveat = setup->shape.subband_count > STANDARD_SUBBANDS
                                               ? "stretched beyond the standard's 19 subbands"
                                               : NULL};
}

void nr_grid_init(struct nr_grid *grid, const struct baseline_setup *setup)
{
    find_panel(setup, &grid->panel);

    const size_t n2 = grid->panel.n2;
    grid->element_count = panel_elements(&grid->panel);
    grid->o2 = n2 > 1 ? NR_OVERSAMPLING : 1;
    grid->across = NR_OVERSAMPLING * grid->panel.n1;
    grid->up = grid->o2 * n2;
    for (size_t l = 0; l < grid->across; l++) {
        for (size_t m = 0; m < grid->up; m++) {
            for (size_t i = 0; i < grid->element_count; i++) {
                const size_t column = i / n2;
                const double turns = (double)(l * column) / (double)grid->across +
                                     (double)(m * (i % n2)) / (double)grid->up;

                grid->beams[nr_beam(grid, l, m)][i] =
                    turned_by(turns) / sqrt((double)grid->element_count);
            }
        }
    }
}

static double scale_for(double energy)
{
    return energy > 0 ? 1 / sqrt(energy) : 0;
}

void nr_vector_read(const struct nr_grid *grid, const float complex *ports,
                    struct nr_vector *vector)
{
    const double scale = scale_for(channel_energy(ports, 2 * grid->element_count));

    for (size_t half = 0; half < 2; half++)
        for (size_t i = 0; i < grid->element_count; i++)
            vector->halves[half][i] = scale * ports[panel_port(&grid->panel, half, i)];
}

void nr_vector_write(const struct nr_grid *grid, const struct nr_vector *vector,
                     float complex *ports)
{
    double energy = 0;

    for (size_t half = 0; half < 2; half++)
        energy +=
            creal(inner_product(vector->halves[half], vector->halves[half], grid->element_count));
    for (size_t half = 0; half < 2; half++)
        for (size_t i = 0; i < grid->element_count; i++)
            ports[panel_port(&grid->panel, half, i)] =
                (float complex)(scale_for(energy) * vector->halves[half][i]);
}
