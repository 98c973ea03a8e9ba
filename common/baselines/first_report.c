/* Resets the codec before each report. */
#include "baselines/first_report.h"

#include <stdlib.h>

struct first_report {
    struct baseline base;
    ntcq_encoder *encoder;
    size_t weight_count;
    uint8_t report[];
};

static double feed_back(struct baseline *base, const float complex *targets, float complex *beams)
{
    struct first_report *self = (struct first_report *)base;
    ntcq_decoder *mirror = ntcq_encoder_mirror(self->encoder);
    struct ntcq_outcome outcome;

    ntcq_decoder_reset(mirror);

    const bool has_report = ntcq_encode(self->encoder, targets, self->report, &outcome) == NTCQ_OK;
    ntcq_decoder_read_beam(mirror, beams, self->weight_count);
    return has_report ? (double)outcome.bit_count : 0;
}

static void release(struct baseline *base)
{
    ntcq_encoder_destroy(((struct first_report *)base)->encoder);
}

struct baseline *first_report_create(const struct baseline_setup *setup, unsigned variant)
{
    struct first_report *self = malloc(sizeof *self + ntcq_max_report_bytes(setup->settings));

    (void)variant;
    if (!self)
        return NULL;
    *self =
        (struct first_report){{feed_back, release}, .weight_count = shape_weights(setup->shape)};
    if (ntcq_encoder_create(setup->settings, &self->encoder) == NTCQ_OK)
        return &self->base;
    free(self);
    return NULL;
}
