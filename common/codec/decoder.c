/* Rebuilds beams from reports. Every operation here is part of the format: see docs/codec.md. */
#include "decoder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "adaptive/adaptive.h"
#include "code.h"
#include "covariance.h"
#include "trained.h"

/* A corrected beam is cut to whole multiples of 1 / GRID before it is normalized. Its energy is
 * then exact in any order of summation, and no subnormal can arise for a CPU to flush. */
#define GRID 0x1p22F

/* Of the state, and of the beam if that is an array of its own. */
static size_t arrays_bytes(const struct ntcq_settings *settings)
{
    return weight_count(settings) * sizeof(ntcq_complex) * (settings->covariance ? 2 : 1);
}

/* The paper's alpha sqrt(1 - eta^2) ranges from 1 - eta to (1 + eta) / 3 (section IV-A). The levels
 * are the middles of equal parts of that range. */
struct phasor decoder_step(const ntcq_decoder *decoder, unsigned weight, unsigned turn)
{
    double low = 1 - decoder->settings.eta;
    double high = (1 + decoder->settings.eta) / 3;
    double level = low + (high - low) * ((weight + 0.5) / (1U << decoder->settings.weight_bits));

    return (struct phasor){level * decoder->turns[turn].re, level * decoder->turns[turn].im};
}

static size_t own_bytes(const struct ntcq_settings *settings)
{
    return sizeof(ntcq_decoder) + (sizeof(struct phasor) << settings->phase_bits) +
           arrays_bytes(settings);
}

size_t decoder_bytes(const struct ntcq_settings *settings)
{
    return own_bytes(settings) + (settings->mode == NTCQ_MODE_ADAPTIVE ? model_size(settings) : 0);
}

enum ntcq_status ntcq_decoder_create(const struct ntcq_settings *settings, ntcq_decoder **decoder)
{
    *decoder = NULL;
    if (ntcq_check_settings(settings))
        return NTCQ_BAD_SETTINGS;

    const unsigned turn_count = 1U << settings->phase_bits;
    ntcq_decoder *made = calloc(1, own_bytes(settings));
    if (made && settings->mode == NTCQ_MODE_ADAPTIVE)
        made->model = model_create(settings);
    if (!made || (settings->mode == NTCQ_MODE_ADAPTIVE && !made->model)) {
        free(made);
        return NTCQ_NO_MEMORY;
    }

    made->settings = *settings;
    made->state = (float *)(made->turns + turn_count);
    made->beam = made->state + (settings->covariance ? 2 * weight_count(settings) : 0);
    for (unsigned turn = 0; turn < turn_count; turn++)
        made->turns[turn] = phasor_of_turn(turn, turn_count);
    *decoder = made;
    return NTCQ_OK;
}

void ntcq_decoder_destroy(ntcq_decoder *decoder)
{
    if (decoder)
        free(decoder->model);
    free(decoder);
}

void ntcq_decoder_reset(ntcq_decoder *decoder)
{
    if (decoder->model)
        model_reset(decoder->model);
    decoder->has_beam = false;
    memset(decoder->state, 0, arrays_bytes(&decoder->settings));
}

enum ntcq_status ntcq_decoder_copy(ntcq_decoder *to, const ntcq_decoder *from)
{
    if (!settings_agree(&to->settings, &from->settings))
        return NTCQ_BAD_SETTINGS;

    if (to->model)
        model_copy(to->model, from->model);
    to->has_beam = from->has_beam;
    memmove(to->state, from->state, arrays_bytes(&to->settings));
    return NTCQ_OK;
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

void decoder_expand(const ntcq_decoder *decoder, const struct path *path, float *restrict codeword)
{
    const size_t count = decoder->settings.antenna_count;

    if (decoder->settings.state_count == STATE_COUNT)
        walk_paper(path, count, codeword);
    else
        walk_trained(path, count, decoder->settings.state_count, codeword);
    vector_normalize(codeword, codeword, count);
}

/* f[k] is eta f[k-1] + alpha exp(j theta) sqrt(1 - eta^2) c, normalized (section IV-A). */
VECTORIZED static void correct(const ntcq_decoder *decoder, const struct report *report,
                               const float *codeword, float *state)
{
    const size_t count = decoder->settings.antenna_count;
    float sum[2 * NTCQ_MAX_ANTENNAS];

    vector_mix(sum, (float)decoder->settings.eta, state,
               decoder_step(decoder, report->weight, report->turn), codeword, count);
    for (size_t i = 0; i < 2 * count; i++)
        sum[i] = (float)(int32_t)(GRID * sum[i]);
    vector_normalize(state, sum, count); /* a sum of zero leaves the state as it is */
}

void decoder_apply(const ntcq_decoder *decoder, const struct report *report, const float *codeword,
                   float *state, float *beam)
{
    if (report->chained)
        correct(decoder, report, codeword, state);
    else
        memcpy(state, codeword, decoder->settings.antenna_count * sizeof(ntcq_complex));
    if (decoder->settings.covariance)
        covariance_colour(decoder->settings.covariance, state, beam);
}

/* So that no subband changes unless all can. */
static enum ntcq_status check_reports(const ntcq_decoder *decoder, const uint8_t *bits,
                                      size_t bit_count, size_t position)
{
    bool any_is_chained = false;

    for (size_t subband = 0; subband < decoder->settings.subband_count; subband++) {
        if (position >= bit_count)
            return NTCQ_TRUNCATED;

        const bool is_chained = report_is_chained(&decoder->settings, bits, position);
        any_is_chained |= is_chained;
        position += report_bit_count(&decoder->settings, is_chained);
    }
    if (position > bit_count)
        return NTCQ_TRUNCATED;
    return any_is_chained && !decoder->has_beam ? NTCQ_NO_STATE : NTCQ_OK;
}

static enum ntcq_status decode_subbands(ntcq_decoder *decoder, const uint8_t *bits,
                                        size_t bit_count, size_t *position)
{
    const struct ntcq_settings *settings = &decoder->settings;
    const enum ntcq_status status = check_reports(decoder, bits, bit_count, *position);
    struct report report;
    float codeword[2 * NTCQ_MAX_ANTENNAS];

    if (status != NTCQ_OK)
        return status;
    for (size_t subband = 0; subband < settings->subband_count; subband++) {
        const size_t first = 2 * subband * settings->antenna_count;

        report_unpack(settings, bits, *position, &report);
        decoder_expand(decoder, &report.path, codeword);
        decoder_apply(decoder, &report, codeword, decoder->state + first, decoder->beam + first);
        *position += report_bit_count(settings, report.chained);
    }
    decoder->has_beam = true;
    return NTCQ_OK;
}

static enum ntcq_status decode_blocks(ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                                      size_t *position)
{
    const struct layout *layout = &decoder->model->layout;

    if (*position > bit_count || bit_count - *position < layout->budget)
        return NTCQ_TRUNCATED;
    for (size_t block = 0; block < layout->block_count; block++)
        adaptive_decode_block(decoder->model, block, bits, *position,
                              (struct cfloat *)decoder->beam);
    *position += layout->budget;
    return NTCQ_OK;
}

enum ntcq_status ntcq_decode(ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                             size_t *position)
{
    return (decoder->model ? decode_blocks : decode_subbands)(decoder, bits, bit_count, position);
}

const ntcq_complex *ntcq_decoder_beam(const ntcq_decoder *decoder)
{
    return (const ntcq_complex *)decoder->beam;
}

uint32_t ntcq_decoder_fingerprint(const ntcq_decoder *decoder)
{
    return (uint32_t)vector_hash(decoder->state, weight_count(&decoder->settings));
}
