/* Codes a chain of reports ahead of time, and gives them out in its order. */
#include "prerecorded.h"

#include <stdlib.h>

#include "link/pieces.h"

bool prerecorded_init(struct prerecorded *chain, const struct ntcq_settings *settings,
                      size_t capacity)
{
    /* The zeros after a report pad its last piece, should it be split. */
    *chain = (struct prerecorded){.report_size = ntcq_max_report_bytes(settings) + MAX_OWN_PIECES};
    chain->reports = calloc(capacity, sizeof *chain->reports);
    chain->bytes = calloc(capacity, chain->report_size);
    return chain->reports && chain->bytes &&
           ntcq_encoder_create(settings, &chain->encoder) == NTCQ_OK;
}

void prerecorded_free(struct prerecorded *chain)
{
    ntcq_encoder_destroy(chain->encoder);
    free(chain->reports);
    free(chain->bytes);
}

void prerecorded_add(struct prerecorded *chain, const ntcq_complex *estimate)
{
    wire_report *report = &chain->reports[chain->count];
    uint8_t *bits = chain->bytes + chain->count * chain->report_size;
    struct ntcq_outcome outcome;

    chain->count += report_encode(chain->encoder, unpredicted(estimate), bits, report, &outcome);
}

struct chain_coder {
    struct report_coder base;
    const struct prerecorded *chain;
    uint32_t places[]; /* in the chain, for each slot */
};

static bool encode(struct report_coder *base, struct coding *coding, wire_report *report)
{
    struct chain_coder *self = (struct chain_coder *)base;

    if (coding->base != NO_SLOT && self->places[coding->base] + 1 == self->chain->count)
        coding->base = NO_SLOT;
    self->places[coding->slot] = coding->base == NO_SLOT ? 0 : self->places[coding->base] + 1;

    const wire_report *recorded = &self->chain->reports[self->places[coding->slot]];
    report->bits = recorded->bits;
    report->norm = recorded->norm;
    report->gain = recorded->gain;
    report->fingerprint = recorded->fingerprint;
    return true;
}

static void destroy(struct report_coder *base)
{
    free(base);
}

struct report_coder *prerecorded_coder_create(const struct ntcq_settings *settings,
                                              size_t slot_count, const void *context)
{
    struct chain_coder *self = calloc(1, sizeof *self + slot_count * sizeof *self->places);

    (void)settings;
    if (!self)
        return NULL;
    *self = (struct chain_coder){{encode, NULL, destroy}, context};
    return &self->base;
}
