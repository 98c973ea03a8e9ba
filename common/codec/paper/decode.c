/* Rebuilds beams from reports. Every operation here is part of the format: see docs/codec.md. */
#include "paper/decode.h"

#include <string.h>

#include "paper/covariance.h"
#include "trellis/code.h"
#include "trellis/trained.h"

/* A corrected beam is cut to whole multiples of 1 / GRID before it is normalized. Its energy is
 * then exact in any order of summation, and no subnormal can arise for a CPU to flush. */
#define GRID FORMAT(0x1p22F)

/* The paper's alpha sqrt(1 - eta^2) ranges from 1 - eta to (1 + eta) / 3 (section IV-A). The levels
 * are the middles of equal parts of that range. */
#define TOP_DIVISOR FORMAT(3)
#define LEVEL_PLACE FORMAT(0.5)

static size_t whitened_bytes(const struct ntcq_settings *settings)
{
    return settings->covariance ? shape_bytes(shape_of(settings)) : 0;
}

static size_t size_of(const struct ntcq_settings *settings, bool has_lender)
{
    (void)has_lender;
    return sizeof(struct paper_decoder) + (sizeof(struct phasor) << settings->phase_bits) +
           whitened_bytes(settings);
}

static void init(ntcq_decoder *base)
{
    struct paper_decoder *decoder = (struct paper_decoder *)base;
    const struct ntcq_settings *settings = &base->settings;
    const unsigned turn_count = 1U << settings->phase_bits;

    decoder->layout = report_layout_of(settings, base->mode->has_memory);
    base->fingerprinted = decoder->state =
        settings->covariance ? (float *)(decoder->turns + turn_count) : base->beam;
    decoder->state_stride = settings->covariance ? 2 * settings->antenna_count : base->beam_stride;
    for (unsigned turn = 0; turn < turn_count; turn++)
        decoder->turns[turn] = phasor_of_turn(turn, turn_count);
}

static void reset(ntcq_decoder *base)
{
    struct paper_decoder *decoder = (struct paper_decoder *)base;

    decoder->has_beam = false;
    memset(decoder->state, 0, whitened_bytes(&base->settings));
}

static void copy(ntcq_decoder *to_base, const ntcq_decoder *from_base)
{
    struct paper_decoder *to = (struct paper_decoder *)to_base;
    const struct paper_decoder *from = (const struct paper_decoder *)from_base;

    to->has_beam = from->has_beam;
    memcpy(to->state, from->state, whitened_bytes(&to_base->settings));
}

struct phasor decoder_step(const struct paper_decoder *decoder, unsigned weight, unsigned turn)
{
    double low = 1 - decoder->base.settings.eta;
    double high = (1 + decoder->base.settings.eta) / TOP_DIVISOR;
    double level =
        low + (high - low) * ((weight + LEVEL_PLACE) / (1U << decoder->layout.weight_bits));

    return (struct phasor){level * decoder->turns[turn].re, level * decoder->turns[turn].im};
}

static inline void walk_code(const struct code *code, const struct path *path, size_t count,
                             float *restrict codeword)
{
    size_t inputs = path->start; /* all so far, of which the last make the state */

    for (size_t i = 0; i < count; i++) {
        const unsigned parallel = code->parallel_bits & path->symbols[i] >> code->input_bits;
        const unsigned input = code_input(code, path->symbols[i]);

        memcpy(&codeword[2 * i],
               code->points[code->labels[inputs % STATE_COUNT][input] + parallel * STATE_COUNT],
               sizeof(ntcq_complex));
        inputs = (inputs << code->input_bits) + input;
    }
}

/* Each code has a loop of its own, with constant shifts. */
static void walk_paper(const struct path *path, size_t count, float *restrict codeword)
{
    if (path->bits == 1)
        walk_code(code_for(1), path, count, codeword);
    else if (path->bits == 2)
        walk_code(code_for(2), path, count, codeword);
    else
        walk_code(code_for(3), path, count, codeword);
}

static void walk_trained(const struct path *path, size_t count, size_t state_count,
                         float *restrict codeword)
{
    const trained_point *points = trained_points(state_count, path->bits);
    size_t branch = path->start;

    for (size_t i = 0; i < count; i++) {
        branch = (branch & (state_count - 1)) << path->bits | path->symbols[i];
        codeword[2 * i] = points[branch][0];
        codeword[2 * i + 1] = points[branch][1];
    }
}

void decoder_expand(const struct paper_decoder *decoder, const struct path *path,
                    float *restrict codeword)
{
    const size_t count = decoder->base.settings.antenna_count;

    if (decoder->base.settings.state_count == STATE_COUNT)
        walk_paper(path, count, codeword);
    else
        walk_trained(path, count, decoder->base.settings.state_count, codeword);
    vector_normalize(codeword, codeword, count);
}

/* f[k] is eta f[k-1] + alpha exp(j theta) sqrt(1 - eta^2) c, normalized (section IV-A). */
VECTORIZED static void correct(const struct paper_decoder *decoder, const struct report *report,
                               const float *codeword, float *state)
{
    const size_t count = decoder->base.settings.antenna_count;
    float sum[2 * NTCQ_MAX_ANTENNAS];

    vector_mix(sum, (float)decoder->base.settings.eta, state,
               decoder_step(decoder, report->weight, report->turn), codeword, count);
    for (size_t i = 0; i < 2 * count; i++)
        sum[i] = (float)(int32_t)(GRID * sum[i]);
    vector_normalize(state, sum, count); /* a sum of zero leaves the state as it is */
}

void decoder_apply(const struct paper_decoder *decoder, const struct report *report,
                   const float *codeword, float *state, float *beam)
{
    if (report->chained)
        correct(decoder, report, codeword, state);
    else
        memcpy(state, codeword, decoder->base.settings.antenna_count * sizeof(ntcq_complex));
    if (decoder->base.settings.covariance)
        covariance_colour(decoder->base.settings.covariance, state, beam);
}

static enum ntcq_status check(const ntcq_decoder *base, const uint8_t *bits, size_t bit_count,
                              size_t *position)
{
    const struct paper_decoder *decoder = (const struct paper_decoder *)base;
    bool any_is_chained = false;

    for (size_t subband = 0; subband < base->settings.subband_count; subband++) {
        if (*position >= bit_count)
            return NTCQ_TRUNCATED;

        const bool is_chained = report_is_chained(&decoder->layout, bits, *position);
        any_is_chained |= is_chained;
        *position += report_bit_count(&decoder->layout, is_chained);
    }
    if (*position > bit_count)
        return NTCQ_TRUNCATED;
    return any_is_chained && !decoder->has_beam ? NTCQ_NO_STATE : NTCQ_OK;
}

static void decode(ntcq_decoder *base, const uint8_t *bits, size_t *position)
{
    struct paper_decoder *decoder = (struct paper_decoder *)base;
    struct report report;
    float codeword[2 * NTCQ_MAX_ANTENNAS];

    for (size_t subband = 0; subband < base->settings.subband_count; subband++) {
        report_unpack(&decoder->layout, bits, *position, &report);
        decoder_expand(decoder, &report.path, codeword);
        decoder_apply(decoder, &report, codeword, decoder->state + subband * decoder->state_stride,
                      base->beam + subband * base->beam_stride);
        *position += report_bit_count(&decoder->layout, report.chained);
    }
    decoder->has_beam = true;
}

const struct decoder_methods paper_decoder_methods = {size_of, init, reset, copy, check, decode};
