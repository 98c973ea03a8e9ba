/* Turns an estimate into the report with the most gain: a beam, or a correction to the last one. */
#include "paper/encode.h"

#include <stdlib.h>
#include <string.h>

#include "paper/covariance.h"
#include "paper/decode.h"
#include "trellis/kernel.h"

/* Below this energy, a vector's direction is mostly rounding error. */
#define NEGLIGIBLE 1e-10

/* A report under consideration. */
struct proposal {
    struct report report;
    float codeword[2 * NTCQ_MAX_ANTENNAS];
    double gain;
};

struct paper_encoder {
    struct ntcq_encoder base;
    struct paper_decoder *mirror;
    const struct ntcq_settings *settings;
    struct search beam_search, correction_search;
    void *scratch;

    /* The subband in hand. */
    float *state, *beam;                    /* in the mirror */
    float direction[2 * NTCQ_MAX_ANTENNAS]; /* the estimate at unit norm */
    float whitened[2 * NTCQ_MAX_ANTENNAS];
    const float *target; /* whichever of the two is quantized */
    struct proposal standalone, chained;
};

/* The search for corrections tries just the phases that a report can name. */
static bool init(ntcq_encoder *base)
{
    struct paper_encoder *encoder = (struct paper_encoder *)base;
    const struct ntcq_settings *settings = encoder->settings = &base->mirror->settings;

    encoder->mirror = (struct paper_decoder *)base->mirror;
    encoder->chained.report.chained = true;
    encoder->target = settings->covariance ? encoder->whitened : encoder->direction;
    encoder->scratch = search_make_scratch(settings);

    const struct kernel *kernel = kernel_find(settings->kernel);
    const struct report_layout *layout = &encoder->mirror->layout;
    return encoder->scratch &&
           search_init(&encoder->beam_search, settings, kernel, layout->symbol_bits[false],
                       settings->phase_count, encoder->scratch) &&
           (!layout->flag_bits ||
            search_init(&encoder->correction_search, settings, kernel, layout->symbol_bits[true],
                        1U << layout->turn_bits, encoder->scratch));
}

static void release(ntcq_encoder *base)
{
    struct paper_encoder *encoder = (struct paper_encoder *)base;

    search_free(&encoder->beam_search);
    search_free(&encoder->correction_search);
    free(encoder->scratch);
}

/* A proposal's gain on the whitened channel is not its gain on the real one. */
static void find_real_gain(struct paper_encoder *encoder, struct proposal *proposal, size_t count)
{
    float state[2 * NTCQ_MAX_ANTENNAS];
    float beam[2 * NTCQ_MAX_ANTENNAS];

    if (!encoder->settings->covariance || proposal->gain == 0)
        return;
    memcpy(state, encoder->state, count * sizeof(ntcq_complex));
    decoder_apply(encoder->mirror, &proposal->report, proposal->codeword, state, beam);
    proposal->gain = phasor_energy(vector_inner(encoder->direction, beam, count));
}

static void propose_standalone(struct paper_encoder *encoder, size_t count)
{
    struct proposal *proposal = &encoder->standalone;

    search_run(&encoder->beam_search, encoder->target, &proposal->report.path);
    decoder_expand(encoder->mirror, &proposal->report.path, proposal->codeword);
    proposal->gain = phasor_energy(vector_inner(encoder->target, proposal->codeword, count));
}

/* Tries each step s on the beam eta f + s c, whose gain follows from three inner products. */
static void choose_step(struct paper_encoder *encoder, struct phasor h_f, size_t count)
{
    const struct paper_decoder *mirror = encoder->mirror;
    const double eta = encoder->settings->eta;
    struct proposal *proposal = &encoder->chained;
    struct phasor h_c = vector_inner(encoder->target, proposal->codeword, count);
    struct phasor f_c = vector_inner(encoder->state, proposal->codeword, count);

    for (unsigned weight = 0; weight < 1U << mirror->layout.weight_bits; weight++) {
        for (unsigned turn = 0; turn < 1U << mirror->layout.turn_bits; turn++) {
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
static void propose_chained(struct paper_encoder *encoder, size_t count)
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

/* Any beam serves a subband of zeros, such as a guard band. Its target is its current beam, or
 * equal weights if it has none. */
static void find_direction(struct paper_encoder *encoder, const float *parts, double energy,
                           size_t count)
{
    if (energy > 0) {
        vector_direction(encoder->direction, parts, energy, count);
    } else {
        for (size_t i = 0; i < 2 * count; i++)
            encoder->direction[i] = encoder->mirror->has_beam ? encoder->beam[i] : 1;
        vector_normalize(encoder->direction, encoder->direction, count);
    }
    if (encoder->settings->covariance)
        covariance_whiten(encoder->settings->covariance, encoder->direction, encoder->whitened);
}

static const struct proposal *find_best_proposal(struct paper_encoder *encoder, size_t count)
{
    propose_standalone(encoder, count);
    find_real_gain(encoder, &encoder->standalone, count);
    if (!encoder->mirror->layout.flag_bits || !encoder->mirror->has_beam)
        return &encoder->standalone;

    propose_chained(encoder, count);
    find_real_gain(encoder, &encoder->chained, count);
    return encoder->chained.gain > encoder->standalone.gain ? &encoder->chained
                                                            : &encoder->standalone;
}

/* Returns the subband's gain. */
static double encode_subband(struct paper_encoder *encoder, uint8_t *report, size_t *bit_count)
{
    const struct paper_decoder *mirror = encoder->mirror;
    const struct proposal *best = find_best_proposal(encoder, encoder->settings->antenna_count);

    decoder_apply(mirror, &best->report, best->codeword, encoder->state, encoder->beam);
    report_pack(&mirror->layout, &best->report, report, *bit_count);
    *bit_count += report_bit_count(&mirror->layout, best->report.chained);
    return best->gain;
}

static void encode(ntcq_encoder *base, const float *estimate, double whole_energy, uint8_t *report,
                   struct ntcq_outcome *outcome)
{
    struct paper_encoder *encoder = (struct paper_encoder *)base;
    const struct frame_shape shape = shape_of(encoder->settings);
    const size_t count = shape.antenna_count;
    size_t used_count = 0;

    encoder->mirror = (struct paper_decoder *)base->mirror;
    for (size_t subband = 0; subband < shape.subband_count; subband++) {
        const size_t first = 2 * subband * count;
        const double energy =
            shape.subband_count == 1 ? whole_energy : vector_energy(estimate + first, count);

        encoder->state = encoder->mirror->state + subband * encoder->mirror->state_stride;
        encoder->beam = base->mirror->beam + subband * base->mirror->beam_stride;
        find_direction(encoder, estimate + first, energy, count);

        const double gain = encode_subband(encoder, report, &outcome->bit_count);
        if (energy > 0)
            outcome->gain += gain < 1 ? gain : 1;
        used_count += energy > 0;
    }
    outcome->gain /= (double)used_count;
    encoder->mirror->has_beam = true;
}

const struct encoder_methods paper_encoder_methods = {sizeof(struct paper_encoder), init, release,
                                                      encode};
