/* The method by which a block is coded, and the learned probabilities that it is named with. */
#ifndef NTCQ_ADAPTIVE_FORMAT_METHOD_H
#define NTCQ_ADAPTIVE_FORMAT_METHOD_H

#include "adaptive/format/prior.h"

#define LEVELS_PER_OCTAVE FORMAT(2)
#define LOWEST_LEVEL      FORMAT(-20)
#define HIGHEST_LEVEL     FORMAT(8)

/* Below this, coding the method takes a large share of a block's bits. */
#define SHORT_BLOCK_BITS FORMAT(32)

/* PREDICT_PATHS and PREDICT_ANTENNAS extend the last block by its last change, and by a learned
 * drift of each path or of each antenna. */
enum predictor { PREDICT_NOTHING, PREDICT_LAST, PREDICT_PATHS, PREDICT_ANTENNAS, PREDICTOR_COUNT };

/* Variances are learned for BASIS_ANTENNAS and BASIS_LEARNED. BASIS_BEAMS is the DFT, shifted by
 * the report's aim. BASIS_COMPONENT needs a mixture, and takes no predictor and only the Gaussian
 * quantizer. */
enum basis {
    BASIS_ANTENNAS,
    BASIS_LEARNED,
    BASIS_BEAMS,
    BASIS_COUNT,
    BASIS_COMPONENT = BASIS_COUNT
};

enum quantizer { QUANTIZE_GAUSSIAN, QUANTIZE_POLAR, QUANTIZER_COUNT };

struct method {
    enum predictor predictor;
    enum basis basis;
    enum quantizer quantizer;
    int level;          /* the size of what a prediction misses */
    struct aim aim;     /* with BASIS_BEAMS */
    unsigned component; /* with BASIS_COMPONENT */
};

/* A bare report sends only the aimed DFT beam, with no predictor, for budgets that allow no more.
 * It is coded as BASIS_BEAMS with the Gaussian quantizer, which has no variances for that basis. */
static inline bool method_is_bare(const struct method *method)
{
    return method->basis == BASIS_BEAMS && method->quantizer == QUANTIZE_GAUSSIAN;
}

/* A level is the logarithm of a norm. */
static inline double level_of(double energy)
{
    return binary_log(energy) * LEVELS_PER_OCTAVE / 2;
}

/* It holds no pointer, so that it may be copied. */
struct method_model {
    struct symbol_counts methods;
    struct symbol_counts levels[QUANTIZER_COUNT];
    float level; /* a running mean of the size of what predictions miss */
    unsigned component_count;
    bool omits_delay; /* the aim along the subbands, which only turns their phases */
};

/* The method's symbol in the arithmetic code. */
unsigned method_symbol(const struct method *method);

/* `bit_count` is that of a frame's first block, here and below. */
void method_model_init(struct method_model *model, size_t bit_count, unsigned component_count);
void method_model_learn(struct method_model *model, size_t bit_count, const struct method *method,
                        double missed_energy);

/* After method_model_init(), for a report that has nothing to predict from. */
void method_model_expect_first(struct method_model *model, const struct layout *layout,
                               const struct prior *prior);

/* The level that is cheapest to code, as a rule. */
int method_usual_level(const struct method_model *model);

/* The nearest level that can be coded. */
int method_clamp_level(const struct method_model *model, int level);

/* Writes or reads: method, [level], [aim or component]. */
void method_code(struct coder *coder, const struct method_model *model, const struct grid *grid,
                 struct method *method);

#endif
