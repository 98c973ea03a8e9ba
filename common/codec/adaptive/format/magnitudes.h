/* Codes the coefficients' magnitudes, as whole numbers of steps, with probabilities that it
 * learns.
 *
 * A magnitude falls in a class, which grows as its logarithm does. A regression on what has been
 * coded gives the class to expect, and that picks a table of counts.
 */
#ifndef NTCQ_ADAPTIVE_FORMAT_MAGNITUDES_H
#define NTCQ_ADAPTIVE_FORMAT_MAGNITUDES_H

#include "adaptive/format/coder.h"
#include "adaptive/format/fourier.h"

#define CLASS_COUNT   FORMAT(20) /* 0, 1, 2, 3, 4-5, 6-7, 8-11, 12-15 and so on */
#define CONTEXT_COUNT FORMAT(20)
#define FEATURE_COUNT 9

/* It holds no pointer, so that it may be copied as magnitude_model_size() bytes. */
struct magnitude_model {
    struct symbol_counts class_counts[CONTEXT_COUNT];
    float class_bits[CONTEXT_COUNT][CLASS_COUNT]; /* with the place in the class */
    float weights[FEATURE_COUNT];
    float block_count; /* that it has learned from, up to a limit */
    float means[];     /* of each coefficient's class */
};

/* What both ends know before a block's magnitudes. */
struct magnitude_setting {
    const struct magnitude_model *model;
    const struct grid *grid;
    const float *hints; /* each coefficient's likely size, about 1 on average */
    bool has_free_phase;
    double room; /* bits for the magnitudes and the phases */
};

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
