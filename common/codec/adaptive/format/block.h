/* One block's report: its fields, their order in the bits, and the coefficients that they stand
 * for. */
#ifndef NTCQ_ADAPTIVE_FORMAT_BLOCK_H
#define NTCQ_ADAPTIVE_FORMAT_BLOCK_H

#include "adaptive/format/expectation.h"
#include "adaptive/format/gaussian.h"
#include "adaptive/format/phases.h"

struct block_report {
    struct method method;

    /* With QUANTIZE_GAUSSIAN. */
    struct allocation allocation;
    struct path path;

    /* With QUANTIZE_POLAR. */
    struct magnitude_setting setting;
    float hints[MAX_BLOCK];
    uint16_t magnitudes[MAX_BLOCK];
    struct magnitude_update update;
    struct phases phases;
};

/* The bits that are left after the method. */
double block_room(const struct expectation *expectation, const struct method *method);

/* The factor that the rebuilt coefficients are multiplied by. The prediction has unit norm. */
float block_scale(const struct model *model, const struct method *method);

/* Each coefficient's likely size, for a magnitude_setting. */
void block_hint(const struct expectation *expectation, enum basis basis, float *hints);

/* Sets the allocation or the setting, from the method. */
void block_prepare(const struct expectation *expectation, struct block_report *report, double room);

/* These two write a report from bit `start` on, where the bits must be zero. If `bits` is NULL,
 * they only count. A Gaussian report needs block_prepare() first. The first writes all but the
 * phases and sets their sizes. The second writes the phases, and returns whether everything
 * fitted. */
struct coder block_begin_writing(const struct expectation *expectation, struct block_report *report,
                                 uint8_t *bits, size_t start);
bool block_end_writing(struct coder *coder, struct block_report *report);

/* Every bit pattern is a valid report. */
void block_read(const struct expectation *expectation, const uint8_t *bits, size_t start,
                struct block_report *report);

/* The quantized coefficients, not yet multiplied by block_scale(). */
void block_rebuild(const struct block_report *report, size_t size, struct cfloat *coefficients);

#endif
