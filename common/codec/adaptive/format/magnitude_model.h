/* What has been learned of the magnitudes along one basis. */
#ifndef NTCQ_ADAPTIVE_FORMAT_MAGNITUDE_MODEL_H
#define NTCQ_ADAPTIVE_FORMAT_MAGNITUDE_MODEL_H

#include "adaptive/format/coder.h"
#include "adaptive/format/fourier.h"

#define CLASS_COUNT   FORMAT(20) /* 0, 1, 2, 3, 4-5, 6-7, 8-11, 12-15 and so on */
#define CONTEXT_COUNT FORMAT(20)
#define FEATURE_COUNT 9

/* It holds no pointer, so that it may be copied as magnitude_model_size() bytes. */
struct magnitude_model {
    struct symbol_counts class_counts[CONTEXT_COUNT];
    float class_bits[CONTEXT_COUNT][CLASS_COUNT]; /* cost, including the extra bits */
    float weights[FEATURE_COUNT];
    float block_count; /* blocks learned from, up to a limit */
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

#endif
