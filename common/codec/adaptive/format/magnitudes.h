/* Codes the coefficients' magnitudes, as whole numbers of steps, with probabilities that it
 * learns.
 *
 * A magnitude falls in a class, which grows as its logarithm does. A regression on what has been
 * coded gives the class to expect, and that picks a table of counts.
 */
#ifndef NTCQ_ADAPTIVE_FORMAT_MAGNITUDES_H
#define NTCQ_ADAPTIVE_FORMAT_MAGNITUDES_H

#include "adaptive/format/prior.h"

/* The statistics that magnitudes_code() gathers for magnitudes_learn(). */
struct magnitude_update {
    float slopes[FEATURE_COUNT], energies[FEATURE_COUNT];
    uint8_t contexts[MAX_BLOCK], classes[MAX_BLOCK];
};

size_t magnitude_model_size(size_t size);

/* `is_peaked` expects the first coefficients to be the strongest. */
void magnitude_model_init(struct magnitude_model *model, const struct grid *grid, double bit_count,
                          bool is_peaked);

/* For the basis of beams. */
void magnitude_model_init_with(struct magnitude_model *model, const struct prior *prior,
                               const struct layout *layout, const struct grid *grid);

/* The blocks that it has learned from, up to a limit of over a hundred. */
unsigned magnitude_blocks_learned(const struct magnitude_model *model);

void magnitudes_code(struct coder *coder, const struct magnitude_setting *setting,
                     uint16_t *magnitudes, struct magnitude_update *update);

void magnitudes_learn(struct magnitude_model *model, const struct magnitude_update *update,
                      size_t size);

#endif
