/* Codes the coefficients' magnitudes, as whole numbers of steps, with probabilities that it
 * learns.
 *
 * A magnitude falls in a class, which grows as its logarithm does. A regression on what has been
 * coded gives the class to expect, and that picks a table of counts.
 */
#ifndef NTCQ_ADAPTIVE_FORMAT_MAGNITUDES_H
#define NTCQ_ADAPTIVE_FORMAT_MAGNITUDES_H

#include "adaptive/format/magnitude_model.h"

size_t magnitude_model_size(size_t size);

/* `is_peaked` expects the first coefficients to be the strongest. */
void magnitude_model_init(struct magnitude_model *model, const struct grid *grid, double bit_count,
                          bool is_peaked);

void magnitudes_code(struct coder *coder, const struct magnitude_setting *setting,
                     uint16_t *magnitudes);

/* `model` is the setting's. */
void magnitudes_learn(struct magnitude_model *model, const struct magnitude_setting *setting,
                      const uint16_t *magnitudes);

#endif
