/* Ranks the rotations of the grid by the energy on their strongest beams. */
#include "baselines/etype2_beams.h"

#include "baselines/greatest.h"

#define MAX_ROTATIONS (NR_OVERSAMPLING * NR_OVERSAMPLING)

static void read_target(const struct etype2 *codebook, const float complex *targets,
                        size_t interval, size_t layer, struct nr_layer *target)
{
    const struct nr_grid *grid = &codebook->grid;
    const size_t vector = interval * grid->subband_count * codebook->rank + layer;

    nr_layer_read(grid, targets + vector * 2 * grid->element_count, codebook->rank, target);
}

static void add_energies(const struct nr_grid *grid, const struct nr_layer *target, float *energies)
{
    struct nr_columns columns;
    struct band first;
    struct band second;

    for (size_t m = 0; m < grid->up; m++) {
        nr_steer_up(grid, target, m, &columns);
        for (size_t l = 0; l < grid->across; l++) {
            nr_steer_across(grid, &columns, l, &first, &second);
            energies[nr_beam_number(grid, l, m)] +=
                band_energy(&first, grid->quad_count) + band_energy(&second, grid->quad_count);
        }
    }
}

/* The score is the energy on the beams. Where a report takes all the beams there are, that is the
 * same for every rotation, so the score is then how unevenly they share it. */
static struct beam_choice choose_in_rotation(const struct etype2 *codebook,
                                             const float *grid_energies, size_t rotation)
{
    const bool takes_all = codebook->beam_count == codebook->grid.element_count;
    struct beam_choice choice = {rotation};
    float energies[NR_MAX_ELEMENTS] = {0};
    uint16_t numbers[NR_MAX_ELEMENTS];

    for (size_t number = 0; number < codebook->grid.element_count; number++)
        energies[number] = grid_energies[etype2_beam(codebook, rotation, number)];
    find_greatest(energies, codebook->grid.element_count, codebook->beam_count, numbers);
    for (size_t i = 0; i < codebook->beam_count; i++) {
        const float energy = energies[numbers[i]];

        choice.beams[i] = (uint8_t)numbers[i];
        choice.score += takes_all ? energy * energy : energy;
    }
    return choice;
}

void etype2_choose_beams(const struct etype2 *codebook, const float complex *targets,
                         struct nr_layer *scratch,
                         struct beam_choice choices[ETYPE2_TRIED_ROTATIONS])
{
    const size_t rotation_count = NR_OVERSAMPLING * codebook->grid.o2;
    float energies[NR_MAX_BEAMS] = {0};
    struct beam_choice all[MAX_ROTATIONS] = {0};

    for (size_t interval = 0; interval < codebook->interval_count; interval++) {
        for (size_t layer = 0; layer < codebook->rank; layer++) {
            read_target(codebook, targets, interval, layer, scratch);
            add_energies(&codebook->grid, scratch, energies);
        }
    }
    for (size_t rotation = 0; rotation < rotation_count; rotation++)
        all[rotation] = choose_in_rotation(codebook, energies, rotation);
    for (size_t taken = 0; taken < ETYPE2_TRIED_ROTATIONS; taken++) {
        struct beam_choice *best = all;

        for (size_t i = 1; i < rotation_count; i++)
            best = all[i].score > best->score * ETYPE2_MARGIN ? &all[i] : best;
        choices[taken] = *best;
        best->score = -1;
    }
}

void etype2_project(const struct etype2 *codebook, const float complex *targets,
                    const struct beam_choice *choice, struct nr_layer *scratch,
                    struct etype2_weights *projected)
{
    const struct nr_grid *grid = &codebook->grid;
    struct nr_columns columns;

    for (size_t interval = 0; interval < codebook->interval_count; interval++) {
        for (size_t layer = 0; layer < codebook->rank; layer++) {
            struct band *rows = projected[layer].rows[interval];

            read_target(codebook, targets, interval, layer, scratch);
            for (size_t i = 0; i < codebook->beam_count; i++) {
                const size_t number = etype2_beam(codebook, choice->rotation, choice->beams[i]);

                nr_steer_up(grid, scratch, number % grid->up, &columns);
                nr_steer_across(grid, &columns, number / grid->up, &rows[i],
                                &rows[codebook->beam_count + i]);
            }
        }
    }
}
