/* Turns an estimate into the report with the most gain: a beam, or a correction to the last one. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "adaptive/adaptive.h"
#include "covariance.h"
#include "decoder.h"
#include "search.h"

/* Below this energy, single precision leaves a vector no direction to speak of. */
#define NEGLIGIBLE 1e-10

/* A report under consideration. */
struct proposal {
    struct report report;
    float codeword[2 * NTCQ_MAX_ANTENNAS];
    double gain;
};

struct ntcq_encoder {
    ntcq_decoder *mirror;
    struct adaptive_encoder *adaptive; /* only in that mode, which needs nothing below */
    struct search beam_search, correction_search;
    void *scratch;

    /* The subband in hand. */
    float *state, *beam;                    /* in the mirror */
    float direction[2 * NTCQ_MAX_ANTENNAS]; /* the estimate at unit norm */
    float whitened[2 * NTCQ_MAX_ANTENNAS];
    const float *target; /* whichever of the two is quantized */
    struct proposal standalone, chained;
};

static bool init_searches(ntcq_encoder *encoder, const struct ntcq_settings *settings)
{
    if (settings->mode == NTCQ_MODE_ADAPTIVE) {
        encoder->adaptive = adaptive_encoder_create(settings);
        return encoder->adaptive != NULL;
    }
    encoder->scratch = search_make_scratch(settings);
    return encoder->scratch &&
           search_init(&encoder->beam_search, settings, false, encoder->scratch) &&
           (settings->mode != NTCQ_MODE_DIFFERENTIAL ||
            search_init(&encoder->correction_search, settings, true, encoder->scratch));
}

enum ntcq_status ntcq_encoder_create(const struct ntcq_settings *settings, ntcq_encoder **encoder)
{
    ntcq_encoder *made = calloc(1, sizeof *made);
    enum ntcq_status status = made ? ntcq_decoder_create(settings, &made->mirror) : NTCQ_NO_MEMORY;

    if (status == NTCQ_OK && !init_searches(made, settings))
        status = NTCQ_NO_MEMORY;

    if (status == NTCQ_OK) {
        made->chained.report.chained = true;
        made->target = settings->covariance ? made->whitened : made->direction;
    } else {
        ntcq_encoder_destroy(made);
        made = NULL;
    }
    *encoder = made;
    return status;
}

void ntcq_encoder_destroy(ntcq_encoder *encoder)
{
    if (!encoder)
        return;
    ntcq_decoder_destroy(encoder->mirror);
    adaptive_encoder_destroy(encoder->adaptive);
    search_free(&encoder->beam_search);
    search_free(&encoder->correction_search);
    free(encoder->scratch);
    free(encoder);
}

ntcq_decoder *ntcq_encoder_mirror(ntcq_encoder *encoder)
{
    return encoder->mirror;
}

/* A proposal's gain on the whitened channel is not its gain on the real one. */
static void find_real_gain(ntcq_encoder *encoder, struct proposal *proposal, size_t count)
{
    float state[2 * NTCQ_MAX_ANTENNAS];
    float beam[2 * NTCQ_MAX_ANTENNAS];

    if (!encoder->mirror->settings.covariance || proposal->gain == 0)
        return;
    memcpy(state, encoder->state, count * sizeof(ntcq_complex));
    decoder_apply(encoder->mirror, &proposal->report, proposal->codeword, state, beam);
    proposal->gain = phasor_energy(vector_inner(encoder->direction, beam, count));
}

static void propose_standalone(ntcq_encoder *encoder, size_t count)
{
    struct proposal *proposal = &encoder->standalone;

    search_run(&encoder->beam_search, encoder->target, &proposal->report.path);
    decoder_expand(encoder->mirror, &proposal->report.path, proposal->codeword);
    proposal->gain = phasor_energy(vector_inner(encoder->target, proposal->codeword, count));
}

/* Tries each step s on the beam eta f + s c, whose gain follows from three inner products. */
static void choose_step(ntcq_encoder *encoder, struct phasor h_f, size_t count)
{
    const ntcq_decoder *mirror = encoder->mirror;
    const double eta = mirror->settings.eta;
    struct proposal *proposal = &encoder->chained;
    struct phasor h_c = vector_inner(encoder->target, proposal->codeword, count);
    struct phasor f_c = vector_inner(encoder->state, proposal->codeword, count);

    for (unsigned weight = 0; weight < 1U << mirror->settings.weight_bits; weight++) {
        for (unsigned turn = 0; turn < 1U << mirror->settings.phase_bits; turn++) {
            struct phasor step = decoder_step(mirror, weight, turn);
            struct phasor added = phasor_product(step, h_c);
            struct phasor match = {eta * h_f.re + added.re, eta * h_f.im + added.im};
            double energy =
                eta * eta + phasor_energy(step) + 2 * eta * phasor_product(step, f_c).re;

            /* Where the two terms nearly cancel, the quotient would be mostly rounding error. */
            if (energy > 0.01 && phasor_energy(match) > proposal->gain * energy) {
                proposal->gain = phasor_energy(match) / energy;
                proposal->report.weight = weight;
                proposal->report.turn = turn;
            }
        }
    }
}

/* Quantizes the part of the estimate h that the previous beam f misses (section IV-A). */
static void propose_chained(ntcq_encoder *encoder, size_t count)
{
    const float *beam = encoder->state;
    struct proposal *proposal = &encoder->chained;
    struct phasor h_f = vector_inner(encoder->target, beam, count);
    float missed[2 * NTCQ_MAX_ANTENNAS];

    /* This is h - f f^H h, turned by the phase of h^H f. It no longer depends on the estimate's
     * common phase, and whichever trial wins, the report can name that trial's phase exactly. */
    vector_mix(missed, (float)-phasor_energy(h_f), beam, h_f, encoder->target, count);
    proposal->gain = 0;
    if (vector_energy(missed, count) < NEGLIGIBLE)
        return;
    vector_normalize(missed, missed, count);
    search_run(&encoder->correction_search, missed, &proposal->report.path);
    decoder_expand(encoder->mirror, &proposal->report.path, proposal->codeword);
    choose_step(encoder, h_f, count);
}

/* A subband of zeros, such as a guard band, is served as well by any beam. It aims at the one that
 * it has, or at equal weights. */
VECTORIZED static void find_direction(ntcq_encoder *encoder, const float *parts, double energy,
                                      size_t count)
{
    if (energy > 0) {
        /* In double precision, since a float cannot hold the reciprocal of every norm. */
        const double factor = 1 / sqrt(energy);

        for (size_t i = 0; i < 2 * count; i++)
            encoder->direction[i] = (float)(parts[i] * factor);
    } else {
        for (size_t i = 0; i < 2 * count; i++)
            encoder->direction[i] = encoder->mirror->has_beam ? encoder->beam[i] : 1;
        vector_normalize(encoder->direction, encoder->direction, count);
    }
    if (encoder->mirror->settings.covariance)
        covariance_whiten(encoder->mirror->settings.covariance, encoder->direction,
                          encoder->whitened);
}

static const struct proposal *find_best_proposal(ntcq_encoder *encoder, size_t count)
{
    propose_standalone(encoder, count);
    find_real_gain(encoder, &encoder->standalone, count);
    if (encoder->mirror->settings.mode != NTCQ_MODE_DIFFERENTIAL || !encoder->mirror->has_beam)
        return &encoder->standalone;

    propose_chained(encoder, count);
    find_real_gain(encoder, &encoder->chained, count);
    return encoder->chained.gain > encoder->standalone.gain ? &encoder->chained
                                                            : &encoder->standalone;
}

/* Returns the subband's gain. */
static double encode_subband(ntcq_encoder *encoder, uint8_t *report, size_t *bit_count)
{
    const ntcq_decoder *mirror = encoder->mirror;
    const struct proposal *best = find_best_proposal(encoder, mirror->settings.antenna_count);

    decoder_apply(mirror, &best->report, best->codeword, encoder->state, encoder->beam);
    report_pack(&mirror->settings, &best->report, report, *bit_count);
    *bit_count += report_bit_count(&mirror->settings, best->report.chained);
    return best->gain;
}

/* The mirror learns from the very bits, as the other end will. Returns how many they are. */
static size_t encode_blocks(ntcq_encoder *encoder, const ntcq_complex *estimate, uint8_t *report)
{
    struct model *model = encoder->mirror->model;

    memset(report, 0, (model->layout.budget + 7) / 8);
    for (size_t block = 0; block < model->layout.block_count; block++) {
        adaptive_encode_block(encoder->adaptive, model, block, (const struct cfloat *)estimate,
                              report);
        adaptive_decode_block(model, block, report, 0, (struct cfloat *)encoder->mirror->beam);
    }
    return model->layout.budget;
}

enum ntcq_status ntcq_encode(ntcq_encoder *encoder, const ntcq_complex *estimate, uint8_t *report,
                             struct ntcq_outcome *outcome)
{
    ntcq_decoder *mirror = encoder->mirror;
    const size_t count = mirror->settings.antenna_count;
    const size_t subband_count = mirror->settings.subband_count;
    const float *parts = (const float *)estimate;
    const double total_energy = vector_energy(parts, subband_count * count);
    size_t used_count = 0;

    if (total_energy == 0 || !isfinite(total_energy))
        return NTCQ_SKIPPED;

    *outcome = (struct ntcq_outcome){.norm = sqrt(total_energy)};
    if (encoder->adaptive)
        outcome->bit_count = encode_blocks(encoder, estimate, report);
    for (size_t subband = 0; subband < subband_count; subband++) {
        const size_t first = 2 * subband * count;
        const double energy =
            subband_count == 1 ? total_energy : vector_energy(parts + first, count);

        encoder->state = mirror->state + first;
        encoder->beam = mirror->beam + first;
        find_direction(encoder, parts + first, energy, count);

        const double gain =
            encoder->adaptive
                ? phasor_energy(vector_inner(encoder->direction, encoder->beam, count))
                : encode_subband(encoder, report, &outcome->bit_count);
        if (energy > 0)
            outcome->gain += gain < 1 ? gain : 1;
        used_count += energy > 0;
    }
    outcome->gain /= (double)used_count;
    mirror->has_beam = true;
    return NTCQ_OK;
}
