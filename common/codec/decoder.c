/* Rebuilds beams from reports. Every operation here is part of the format: see docs/codec.md. */
#include "decoder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "code.h"

/* A corrected beam is cut to whole multiples of 1 / GRID before it is normalized. Its energy is
 * then exact in any order of summation, and no subnormal can arise for a CPU to flush. */
#define GRID 0x1p22F

#define HASH_MULTIPLIER 0x9e3779b97f4a7c15U

static size_t beam_bytes(const ntcq_decoder *decoder)
{
    return decoder->settings.antenna_count * sizeof(ntcq_complex);
}

/* The paper's alpha sqrt(1 - eta^2) ranges from 1 - eta to (1 + eta) / 3 (section IV-A). The levels
 * are the middles of equal parts of that range. */
static double weight_level(double eta, unsigned weight)
{
    double low = 1 - eta;
    double high = (1 + eta) / 3;

    return low + (high - low) * ((weight + 0.5) / WEIGHT_COUNT);
}

enum ntcq_status ntcq_decoder_create(const struct ntcq_settings *settings, ntcq_decoder **decoder)
{
    *decoder = NULL;
    if (ntcq_check_settings(settings))
        return NTCQ_BAD_SETTINGS;

    ntcq_decoder *made = calloc(1, sizeof *made + settings->antenna_count * sizeof(ntcq_complex));
    if (!made)
        return NTCQ_NO_MEMORY;

    made->settings = *settings;
    for (unsigned turn = 0; turn < TURN_COUNT; turn++) {
        struct phasor unit = phasor_of_turn(turn, TURN_COUNT);

        for (unsigned weight = 0; weight < WEIGHT_COUNT; weight++) {
            double level = weight_level(settings->eta, weight);

            made->steps[weight][turn] = (struct phasor){level * unit.re, level * unit.im};
        }
    }
    *decoder = made;
    return NTCQ_OK;
}

void ntcq_decoder_destroy(ntcq_decoder *decoder)
{
    free(decoder);
}

void ntcq_decoder_reset(ntcq_decoder *decoder)
{
    decoder->has_beam = false;
    memset(decoder->beam, 0, beam_bytes(decoder));
}

enum ntcq_status ntcq_decoder_copy(ntcq_decoder *to, const ntcq_decoder *from)
{
    const struct ntcq_settings *a = &to->settings;
    const struct ntcq_settings *b = &from->settings;

    if (a->antenna_count != b->antenna_count || a->bits != b->bits || a->mode != b->mode ||
        a->start != b->start || a->eta != b->eta)
        return NTCQ_BAD_SETTINGS;

    to->has_beam = from->has_beam;
    memmove(to->beam, from->beam, beam_bytes(to));
    return NTCQ_OK;
}

/* Scales a vector of whole numbers to unit norm. Fails on the zero vector. */
static bool normalize(float *out, const float *whole, size_t count)
{
    double energy = vector_energy(whole, count);

    if (energy == 0)
        return false;
    vector_scale(out, (float)(1 / sqrt(energy)), whole, count);
    return true;
}

void decoder_expand(const ntcq_decoder *decoder, const struct path *path, float *restrict codeword)
{
    const struct code *code = code_for(decoder->settings.bits);
    const size_t count = decoder->settings.antenna_count;
    unsigned state = path->start;

    for (size_t i = 0; i < count; i++) {
        unsigned input = code_input(code, path->symbols[i]);
        unsigned parallel = (unsigned)path->symbols[i] >> code->input_bits;
        const float *point = code->points[code->labels[state][input] + parallel * STATE_COUNT];

        memcpy(&codeword[2 * i], point, sizeof(ntcq_complex));
        state = code_next_state(code, state, input);
    }
    normalize(codeword, codeword, count);
}

bool decoder_apply(ntcq_decoder *decoder, const struct report *report, const float *codeword)
{
    const size_t count = decoder->settings.antenna_count;
    float sum[2 * NTCQ_MAX_ANTENNAS];

    if (!report->chained) {
        memcpy(decoder->beam, codeword, beam_bytes(decoder));
        decoder->has_beam = true;
        return true;
    }

    /* f[k] is eta f[k-1] + alpha exp(j theta) sqrt(1 - eta^2) c, normalized (section IV-A). */
    vector_mix(sum, (float)decoder->settings.eta, decoder->beam,
               decoder->steps[report->weight][report->turn], codeword, count);
    for (size_t i = 0; i < 2 * count; i++)
        sum[i] = (float)(int32_t)(GRID * sum[i]);
    return normalize(decoder->beam, sum, count);
}

enum ntcq_status ntcq_decode(ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                             size_t *position)
{
    struct report report;
    float codeword[2 * NTCQ_MAX_ANTENNAS];

    if (!report_unpack(&decoder->settings, bits, bit_count, *position, &report))
        return NTCQ_TRUNCATED;
    if (report.chained && !decoder->has_beam)
        return NTCQ_NO_STATE;

    decoder_expand(decoder, &report.path, codeword);
    if (!decoder_apply(decoder, &report, codeword))
        return NTCQ_MALFORMED;
    *position += report_bit_count(&decoder->settings, report.chained);
    return NTCQ_OK;
}

const ntcq_complex *ntcq_decoder_beam(const ntcq_decoder *decoder)
{
    return (const ntcq_complex *)decoder->beam;
}

uint32_t ntcq_decoder_fingerprint(const ntcq_decoder *decoder)
{
    uint64_t hash = HASH_MULTIPLIER;

    for (size_t i = 0; i < decoder->settings.antenna_count; i++) {
        uint32_t parts[2];

        memcpy(parts, &decoder->beam[2 * i], sizeof parts);
        hash = (hash ^ ((uint64_t)parts[1] << 32 | parts[0])) * HASH_MULTIPLIER;
        hash ^= hash >> 32;
    }
    return (uint32_t)hash;
}
