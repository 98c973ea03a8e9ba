/* One block's report: its fields, their order in the bits, and the coefficients that they stand
 * for. */
#ifndef NTCQ_ADAPTIVE_BLOCK_H
#define NTCQ_ADAPTIVE_BLOCK_H

#include "adaptive/gaussian.h"
#include "adaptive/model.h"
#include "adaptive/phases.h"

#define LEVELS_PER_OCTAVE 2
#define LOWEST_LEVEL      (-10 * LEVELS_PER_OCTAVE)
#define HIGHEST_LEVEL     (4 * LEVELS_PER_OCTAVE)

#define SHORT_BLOCK_BITS 32

/* A level is the logarithm of a norm. */
static inline double level_of(double energy)
{
    return binary_log(energy) * LEVELS_PER_OCTAVE / 2;
}

struct block_report {
    size_t block;
    struct method method;

    /* With QUANTIZE_GAUSSIAN. */
    struct allocation allocation;
    struct path path;

    /* With QUANTIZE_POLAR. */
    struct magnitude_setting setting;
    float hints[MAX_BLOCK];
    uint16_t magnitudes[MAX_BLOCK];
    struct phases phases;
};

void block_init_habits(const struct model *model);
void block_learn_habits(const struct model *model, const struct method *method,
                        double missed_energy);

/* The level that is cheapest to code, as a rule. */
int block_usual_level(const struct model *model);

/* The nearest level that can be coded. */
int block_clamp_level(const struct model *model, int level);

/* The bits that are left after the method. */
double block_room(const struct model *model, size_t block, const struct method *method);

/* What a coefficient of 1 stands for, beside a prediction of unit norm. */
float block_scale(const struct model *model, const struct method *method);

/* Sets the allocation or the setting, from the block and the method. */
void block_prepare(const struct model *model, struct block_report *report, double room);

/* Writes or reads all of it. */
void block_code(struct coder *coder, const struct model *model, struct block_report *report);

/* Before block_scale(). */
void block_rebuild(const struct block_report *report, size_t size, struct cfloat *coefficients);

#endif
