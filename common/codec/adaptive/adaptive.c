/* The adaptive mode's entry in the table of modes: checks its settings, and codes a frame block by
 * block. */
#include "adaptive/adaptive.h"

#include "adaptive/format/decode.h"
#include "adaptive/search/block_search.h"
#include "adaptive/search/shift_search.h"
#include "ntcq_private.h"

/* It also bounds each layer's and forecast's share of a budget, and so is part of those formats. */
#define MIN_BLOCK_BITS 2

_Static_assert(ADAPTIVE_MAX_LEARNED == MAX_LEARNED, "the programs tell their users this limit");

struct adaptive_encoder {
    struct ntcq_encoder base;
    struct block_search *search;
    struct cfloat *unshifted; /* room for a frame, if it may have shifts */
};

float adaptive_distortion(unsigned bits)
{
    return gaussian_distortion(bits);
}

size_t adaptive_block_subbands(const struct ntcq_settings *settings)
{
    return layout_of(settings).block_subbands;
}

static struct budget_range budget_range(const struct ntcq_settings *settings)
{
    const struct layout layout = layout_of(settings);

    return (struct budget_range){MIN_BLOCK_BITS * layout.block_count,
                                 MAX_BUDGET_RATE * shape_weights(layout.frame)};
}

static const char *check(const struct ntcq_settings *settings)
{
    const uint64_t divisor = (uint64_t)settings->row_count * settings->polarization_count;
    const ntcq_covariance *mixture = settings->covariance;

    if ((mixture && !is_mixture(mixture)) || settings->state_count != PAPER_STATES)
        return "the adaptive mode takes no covariance but a mixture, and no codebook";
    if (divisor == 0 || settings->antenna_count % divisor != 0)
        return ARRAY_LIMIT_TEXT;
    if (budget_of(settings) > budget_range(settings).most)
        return "the budget must be at most " AS_TEXT(
            MAX_BUDGET_RATE) " bits for each antenna of each subband and layer";
    if (budget_of(settings) < budget_range(settings).least)
        return "the budget must be at least " AS_TEXT(
            MIN_BLOCK_BITS) " bits for each block of up to 32 subbands and 1,024 weights; raise "
                            "it, or group the subbands";
    if (mixture && (mixture->antenna_count != settings->antenna_count ||
                    mixture->subband_count != adaptive_block_subbands(settings)))
        return "the mixture must be for these antennas, and for the subbands of a block, whose "
               "number may change with the budget";
    return NULL;
}

static bool agree(const struct ntcq_settings *a, const struct ntcq_settings *b)
{
    return a->budget == b->budget && a->prior == b->prior && a->fft_order == b->fft_order &&
           a->row_count == b->row_count && a->polarization_count == b->polarization_count &&
           covariances_agree(a->covariance, b->covariance);
}

static struct model *model_of(ntcq_decoder *decoder)
{
    return &((struct adaptive_decoder *)decoder)->model;
}

static size_t decoder_size(const struct ntcq_settings *settings, bool has_lender)
{
    return offsetof(struct adaptive_decoder, model) + model_size(settings, has_lender);
}

static void init_decoder(ntcq_decoder *decoder)
{
    const struct adaptive_decoder *lender = (const struct adaptive_decoder *)decoder->lender;

    model_init(model_of(decoder), &decoder->settings, lender ? &lender->model : NULL);
}

static const float *last_of(const ntcq_decoder *decoder, size_t subband)
{
    const struct model *model = &((const struct adaptive_decoder *)decoder)->model;
    const struct frame_shape frame = model->layout.frame;
    const size_t count = model->layout.block_subbands;
    const size_t rank =
        (subband + frame.subband_count - shape_place(frame, 0)) % frame.subband_count;

    if (model->head->shifts.are_used) /* which the state is without */
        return decoder->beam + subband * decoder->beam_stride;
    return &model_track(model, rank / count)
                .last[rank % count * decoder->settings.antenna_count]
                .re;
}

static void reset(ntcq_decoder *decoder)
{
    model_of(decoder)->layout.budget = budget_of(&decoder->settings);
    model_reset(model_of(decoder));
}

static void copy(ntcq_decoder *to, const ntcq_decoder *from)
{
    model_copy(model_of(to), &((const struct adaptive_decoder *)from)->model);
}

/* A mixture was learned with any shifts in it. */
static bool has_shift_flag(const struct model *model)
{
    return model->prior && !model->mixture && !model->head->has_last && shifts_fit(&model->layout);
}

/* Leaves the blocks what the shifts do not take of a report that begins at this position. */
static void read_shifts(struct model *model, const uint8_t *bits, size_t position)
{
    if (has_shift_flag(model))
        model->layout.budget -= shifts_read(&model->head->shifts, model->layout.frame.antenna_count,
                                            bits, position + model->layout.budget);
}

static void shift_beams(ntcq_decoder *decoder)
{
    const struct model *model = model_of(decoder);

    shifts_apply(&model->head->shifts, model->layout.frame, false, (struct cfloat *)decoder->beam,
                 decoder->beam_stride / 2);
}

static void decode(ntcq_decoder *decoder, const uint8_t *bits, size_t *position)
{
    struct model *model = model_of(decoder);
    struct expectation expectation;

    model->layout.budget = decoder->budget;
    read_shifts(model, bits, *position);
    for (size_t block = 0; block < model->layout.block_count; block++) {
        expectation_make(&expectation, model, block);
        decode_block(model, &expectation, bits, *position, decoder->beam, decoder->beam_stride);
    }
    shift_beams(decoder);
    *position += decoder->budget;
}

static struct block_search *search_of(ntcq_encoder *encoder)
{
    return ((struct adaptive_encoder *)encoder)->search;
}

static bool init_encoder(ntcq_encoder *encoder)
{
    struct adaptive_encoder *self = (struct adaptive_encoder *)encoder;
    const struct model *model = model_of(encoder->mirror);
    const bool may_shift = shifts_suit(model->layout.frame);

    self->search = block_search_create(&encoder->mirror->settings, model);
    self->unshifted = may_shift ? malloc(shape_bytes(model->layout.frame)) : NULL;
    return self->search && (self->unshifted || !may_shift);
}

static void release_encoder(ntcq_encoder *encoder)
{
    block_search_destroy(search_of(encoder));
    free(((struct adaptive_encoder *)encoder)->unshifted);
}

/* Writes the shifts if it is their turn, and returns the estimate without them. */
static const struct cfloat *take_out_shifts(ntcq_encoder *encoder, const float *estimate,
                                            double energy, uint8_t *bits)
{
    struct cfloat *unshifted = ((struct adaptive_encoder *)encoder)->unshifted;
    struct model *model = model_of(encoder->mirror);
    const struct frame_shape frame = model->layout.frame;

    if (has_shift_flag(model) || model->head->shifts.are_used)
        vector_direction(&unshifted->re, estimate, energy, shape_weights(frame));
    if (has_shift_flag(model)) {
        const struct shifts shifts = shifts_find(frame, unshifted);

        shifts_write(&shifts, frame.antenna_count, bits, model->layout.budget);
        read_shifts(model, bits, 0);
    }
    shifts_apply(&model->head->shifts, frame, true, unshifted, frame.antenna_count);
    return model->head->shifts.are_used ? unshifted : (const struct cfloat *)estimate;
}

/* The mean beamforming gain over the subbands that are not zero. */
static double mean_gain(struct frame_shape shape, const float *estimate, const float *beam,
                        size_t beam_stride)
{
    const size_t count = shape.antenna_count;
    float direction[2 * NTCQ_MAX_ANTENNAS];
    size_t used_count = 0;
    double sum = 0;

    for (size_t first = 0; first < 2 * shape_weights(shape);
         first += 2 * count, beam += beam_stride) {
        const double energy = vector_energy(estimate + first, count);

        if (energy == 0)
            continue;
        vector_direction(direction, estimate + first, energy, count);
        sum += fmin(phasor_energy(vector_inner(direction, beam, count)), 1);
        used_count++;
    }
    return sum / (double)used_count;
}

/* The mirror decodes the bits that were written, as the base station will. So the two agree even on
 * a block that had no room for a report and was left as zeros. */
static void encode(ntcq_encoder *encoder, const float *estimate, double energy, uint8_t *bits,
                   struct ntcq_outcome *outcome)
{
    ntcq_decoder *mirror = encoder->mirror;
    struct model *model = model_of(mirror);

    model->layout.budget = mirror->budget;
    memset(bits, 0, (model->layout.budget + 7) / 8);

    const struct cfloat *target = take_out_shifts(encoder, estimate, energy, bits);
    for (size_t block = 0; block < model->layout.block_count; block++) {
        struct expectation *expectation = &search_of(encoder)->expectation;

        expectation_make(expectation, model, block);
        block_search_run(search_of(encoder), expectation, target, bits);
        decode_block(model, expectation, bits, 0, mirror->beam, mirror->beam_stride);
    }
    shift_beams(mirror);
    outcome->bit_count = mirror->budget;
    outcome->gain = mean_gain(model->layout.frame, estimate, mirror->beam, mirror->beam_stride);
}

static const struct decoder_methods decoder_methods = {decoder_size, init_decoder, reset,  copy,
                                                       NULL,         decode,       last_of};
static const struct encoder_methods encoder_methods = {sizeof(struct adaptive_encoder),
                                                       init_encoder, release_encoder, encode};

const struct mode adaptive_mode = {
    .has_memory = true,
    .check = check,
    .agree = agree,
    .max_report_bits = budget_of,
    .budget_range = budget_range,
    .decoder = &decoder_methods,
    .encoder = &encoder_methods,
};
