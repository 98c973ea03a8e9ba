/* One block's report: its fields, their order in the bits, and the coefficients that they stand
 * for. */
#ifndef NTCQ_ADAPTIVE_FORMAT_BLOCK_H
#define NTCQ_ADAPTIVE_FORMAT_BLOCK_H

#include "adaptive/format/gaussian.h"
#include "adaptive/format/model.h"
#include "adaptive/format/phases.h"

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

/* The bits that are left after the method. */
double block_room(const struct model *model, size_t block, const struct method *method);

/* What a coefficient of 1 stands for, beside a prediction of unit norm. */
float block_scale(const struct model *model, const struct method *method);

/* Sets the allocation or the setting, from the block and the method. */
void block_prepare(const struct model *model, struct block_report *report, double room);

/* Writes it to its place among a frame's bits, which must be zero there, and returns whether it
 * fitted. With NULL for `bits` it only counts. Either way the phases get their final sizes. */
bool block_write(const struct model *model, struct block_report *report, uint8_t *bits);

/* Reads a block of the frame that begins `position` bits in. Any bits at all make a report. */
void block_read(const struct model *model, size_t block, const uint8_t *bits, size_t position,
                struct block_report *report);

/* Before block_scale(). */
void block_rebuild(const struct block_report *report, size_t size, struct cfloat *coefficients);

#endif
