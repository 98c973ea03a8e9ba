/* The settings that the memoryless and differential modes take, and their rows in the table. */
#include "paper/paper.h"

#include "ntcq_private.h"
#include "paper/decode.h"
#include "paper/encode.h"

#define MOST_PAPER_BITS 3 /* for each antenna, with the paper's codebook */

static const char *check(const struct ntcq_settings *settings)
{
    const unsigned most_bits =
        settings->state_count == PAPER_STATES ? MOST_PAPER_BITS : NTCQ_MAX_BITS;

    if (settings->bits > most_bits)
        return BITS_LIMIT_TEXT;
    if (is_mixture(settings->covariance))
        return "a mixture of covariances needs the adaptive mode";
    if (settings->covariance && settings->covariance->antenna_count != settings->antenna_count)
        return "the covariance matrix must have a row for each antenna";
    if (settings->budget || settings->row_count != 1 || settings->polarization_count != 1)
        return "a budget and an array's shape need the adaptive mode";
    if (settings->refresh_bits &&
        (settings->refresh_bits < settings->bits || settings->refresh_bits > most_bits))
        return "refresh bits must be no fewer than the bits per antenna, and at most 3, or 6 with "
               "a trained codebook";
    return NULL;
}

static bool codebooks_agree(const struct ntcq_settings *a, const struct ntcq_settings *b)
{
    return a->state_count == b->state_count && a->start == b->start &&
           covariances_agree(a->covariance, b->covariance);
}

static bool corrections_agree(const struct ntcq_settings *a, const struct ntcq_settings *b)
{
    return codebooks_agree(a, b) && a->eta == b->eta && a->refresh_bits == b->refresh_bits &&
           a->weight_bits == b->weight_bits && a->phase_bits == b->phase_bits;
}

static size_t standalone_bits(const struct ntcq_settings *settings)
{
    const struct report_layout layout = report_layout_of(settings, false);

    return settings->subband_count * report_bit_count(&layout, false);
}

static size_t longer_bits(const struct ntcq_settings *settings)
{
    const struct report_layout layout = report_layout_of(settings, true);
    const size_t standalone = report_bit_count(&layout, false);
    const size_t chained = report_bit_count(&layout, true);

    return settings->subband_count * (standalone > chained ? standalone : chained);
}

const struct mode memoryless_mode = {
    .is_self_marking = true,
    .takes_codebook = true,
    .check = check,
    .agree = codebooks_agree,
    .max_report_bits = standalone_bits,
    .decoder = &paper_decoder_methods,
    .encoder = &paper_encoder_methods,
};

const struct mode differential_mode = {
    .has_memory = true,
    .is_self_marking = true,
    .takes_codebook = true,
    .takes_eta = true,
    .check = check,
    .agree = corrections_agree,
    .max_report_bits = longer_bits,
    .decoder = &paper_decoder_methods,
    .encoder = &paper_encoder_methods,
};
