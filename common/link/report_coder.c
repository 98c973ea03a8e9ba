/* Runs one encoder, whose own state is replaced whenever a report builds on another slot. */
#include "link/report_coder.h"

#include <stdlib.h>
#include <string.h>

#include "link/pieces.h"

struct slot {
    ntcq_decoder *state;
    ntcq_complex *targets;
    uint8_t *bits;
};

struct codec_coder {
    struct report_coder base;
    size_t target_size;
    ntcq_encoder *encoder;
    size_t mirrored; /* the slot that the encoder's own state is a copy of, or NO_SLOT */
    size_t slot_count;
    struct slot slots[];
};

static bool encode(struct report_coder *base, struct coding *coding, wire_report *report)
{
    struct codec_coder *self = (struct codec_coder *)base;
    ntcq_decoder *mirror = ntcq_encoder_mirror(self->encoder);
    const struct slot *slot = &self->slots[coding->slot];
    const struct forecasts targets =
        coding->targets.beams
            ? coding->targets
            : (struct forecasts){slot->targets, ntcq_decoder_forecast_count(slot->state)};

    if (coding->base == NO_SLOT)
        ntcq_decoder_reset(mirror);
    else if (coding->base != self->mirrored)
        ntcq_decoder_copy(mirror, self->slots[coding->base].state);
    self->mirrored = coding->base;
    if (coding->budget)
        ntcq_encoder_set_budget(self->encoder, coding->budget);
    if (!report_encode(self->encoder, targets, slot->bits, report, &coding->outcome))
        return false;

    ntcq_decoder_copy(slot->state, mirror);
    self->mirrored = coding->slot;
    memmove(slot->targets, targets.beams, targets.count * self->target_size);
    return true;
}

static const ntcq_decoder *state(const struct report_coder *base, size_t slot)
{
    return ((const struct codec_coder *)base)->slots[slot].state;
}

static void destroy(struct report_coder *base)
{
    struct codec_coder *self = (struct codec_coder *)base;

    for (struct slot *slot = self->slots; slot < self->slots + self->slot_count; slot++) {
        ntcq_decoder_destroy(slot->state);
        free(slot->targets);
        free(slot->bits);
    }
    ntcq_encoder_destroy(self->encoder);
    free(self);
}

struct report_coder *report_coder_create(const struct ntcq_settings *settings, size_t slot_count,
                                         const void *context)
{
    struct codec_coder *self = calloc(1, sizeof *self + slot_count * sizeof *self->slots);

    (void)context;
    if (!self)
        return NULL;
    *self = (struct codec_coder){
        {encode, state, destroy}, shape_bytes(shape_of(settings)), NULL, NO_SLOT, slot_count};

    bool is_made = ntcq_encoder_create(settings, &self->encoder) == NTCQ_OK;
    for (struct slot *slot = self->slots; is_made && slot < self->slots + slot_count; slot++) {
        slot->targets = malloc(most_forecasts(settings) * self->target_size);
        slot->bits = malloc(most_report_bytes(settings) + MAX_OWN_PIECES);
        is_made =
            slot->targets && slot->bits && ntcq_decoder_create(settings, &slot->state) == NTCQ_OK;
    }
    if (is_made)
        return &self->base;
    destroy(&self->base);
    return NULL;
}
