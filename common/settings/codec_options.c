/* Declares the codec options, and turns them into settings. */
#include "settings/codec_options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CODEBOOK_OPTIONS                                                                           \
    "--codebook, --states, --start, --scales, --eta, --refresh-bits, --weight-bits and "           \
    "--phase-bits"
#define TRAINED_STATES    64    /* by default */
#define MOST_AUTO_WEIGHTS 65536 /* in all of a report's forecasts, as the link allows */

static const char *const codebooks[] = {"paper", "trained", NULL};
static const char *const efforts[] = {"normal", "fast", "best", NULL};
static const char *const priors[] = {"none", "standard", NULL};
static const char *const kernels[] = {"auto", "scalar", "avx2", "avx512", "neon", NULL};

#define FIELD(name)   offsetof(struct codec_config, name)
#define SETTING(name) FIELD(settings.name)

bool parse_array(const struct option *option, const char *text, void *field, struct error *error)
{
    unsigned *lengths = field;
    size_t count = 0;

    (void)option;
    for (char *end; count < 3 && *text >= '1' && *text <= '9'; text = end + 1) {
        const unsigned long length = strtoul(text, &end, 10);

        lengths[count++] = (unsigned)length;
        if (length > NTCQ_MAX_ANTENNAS || (*end && *end != 'x' && *end != 'X'))
            break;
        if (!*end) {
            lengths[2] = count == 3 ? lengths[2] : 1;
            return count > 1 ||
                   reject(error, "expected two or three lengths; a line is 1x%lux1", length);
        }
    }
    return reject(error, "expected lengths such as 2x8x2, of up to %d antennas", NTCQ_MAX_ANTENNAS);
}

/* A bare number is frames. */
static bool parse_ahead(const struct option *option, const char *text, void *field,
                        struct error *error)
{
    struct lead_request *request = field;

    *request = (struct lead_request){LEAD_OFF};
    if (strcmp(text, "auto") == 0)
        request->kind = LEAD_AUTO;
    else if (parse_real(option, text, &request->frames, &(struct error){0}))
        request->kind = LEAD_FRAMES;
    else if (parse_duration(option, text, &request->time, &(struct error){0}))
        request->kind = LEAD_TIME;
    return request->kind != LEAD_OFF || strcmp(text, "off") == 0 ||
           reject(error, "expected frames from 0 to %d, a time such as 10ms, auto or off",
                  NTCQ_MAX_AHEAD);
}

/* 0 stands for auto. */
static bool parse_forecasts(const struct option *option, const char *text, void *field,
                            struct error *error)
{
    *(unsigned *)field = 0;
    return strcmp(text, "auto") == 0 || parse_count(option, text, field, &(struct error){0}) ||
           reject(error, "expected a count from 1 to %d, or auto", NTCQ_MAX_FORECASTS);
}

const struct option mode_options[] = {
    {"mode", "MODE",
     "adaptive learns the channel; differential corrects the last beam; memoryless keeps nothing",
     parse_choice, SETTING(mode), "adaptive", .choices = mode_names},
    {0},
};

const struct option codec_options[] = {
    {"bits", "B",
     "bits per antenna, subband and layer: up to 6, with fractions in the adaptive mode, but 1, 2 "
     "or 3 with the paper's codebook (default: 2)",
     parse_real, FIELD(bits), .min = 0.001, .max = NTCQ_MAX_BITS},
    {"every", "N", "report only every Nth frame", parse_count, FIELD(every), "1", .min = 1,
     .max = 1e6},
    {"phases", "K", "phases to search", parse_count, SETTING(phase_count), "16", .min = 1,
     .max = NTCQ_MAX_PHASES},
    {"kernel", "NAME", "auto, scalar, avx2, avx512 or neon; all give the same bits", parse_choice,
     SETTING(kernel), "auto", .choices = kernels},
    {0},
};

const struct option covariance_options[] = {
    {"covariance", "FILE",
     "from 'ntcq covariance': a mixture for the adaptive mode, or for the other two a matrix, "
     "which turns on the spatial scheme. Without --mode, a matrix selects the differential one",
     parse_text, FIELD(covariance_path)},
    {0},
};

const struct option adaptive_options[] = {
    {"budget", "N", "the bits of a whole report, with all its layers, in place of --bits",
     parse_count, SETTING(budget), .min = 2, .max = 1 << 26},
    {"array", "AxBxC",
     "the lengths of the array's axes, in a frame's order, slowest first; C may be left out, and "
     "is then 1. 3GPP's order of ports is "
     "2xN1xN2: polarizations, across, up. --ahead uses it in any mode (default: a line)",
     parse_array, FIELD(array)},
    {0},
};

const struct option prior_options[] = {
    {"prior", "NAME",
     "what both ends know before the first report: standard, or none, which older versions read",
     parse_choice, SETTING(prior), "standard", .choices = priors},
    {0},
};

const struct option effort_options[] = {
    {"effort", "NAME",
     "how long the encoder searches: fast, normal or best. The decoder needs no such option",
     parse_choice, SETTING(effort), "normal", .choices = efforts},
    {0},
};

const struct option codebook_options[] = {
    {"codebook", "NAME", "paper (QPSK, 8PSK or 16QAM), or trained", parse_choice, FIELD(codebook),
     "paper", .choices = codebooks},
    {"states", "S", "16, 64 or 256 for a trained codebook (default: 64); the paper's has 8",
     parse_count, FIELD(state_count), .min = PAPER_STATES, .max = 256},
    {"start", "START",
     "the trellis start: free, which costs log2(S) bits, zero, pinned or tailbiting", parse_choice,
     SETTING(start), "free", .choices = start_names},
    {"eta", "X", "the correlation between frames that the differential mode assumes", parse_real,
     SETTING(eta), "0.9881", .min = 0, .max = 1},
    {"refresh-bits", "B",
     "bits per antenna in the differential mode's standalone reports, if more than --bits",
     parse_count, SETTING(refresh_bits), .min = 1, .max = NTCQ_MAX_BITS},
    {"weight-bits", "N", "bits for the size of a correction", parse_count, SETTING(weight_bits),
     "1", .max = NTCQ_MAX_WEIGHT_BITS},
    {"phase-bits", "N", "bits for the phase of a correction", parse_count, SETTING(phase_bits), "3",
     .max = NTCQ_MAX_PHASE_BITS},
    {"scales", "K", "scales to search, for 16QAM and trained codebooks", parse_count,
     SETTING(scale_count), "1", .min = 1, .max = NTCQ_MAX_SCALES},
    {0},
};

const struct option ahead_options[] = {
    {"ahead", "N|TIME|auto",
     "quantize the channel as it will be N frames or TIME later; 0 only removes noise. auto aims "
     "at the middle of the time in which the beam will be in force",
     parse_ahead, FIELD(forecast.lead), "off", .max = NTCQ_MAX_AHEAD},
    {0},
};

const struct option forecast_options[] = {
    {"forecasts", "N|auto",
     "the beams that a report holds for each subband, up to 8. They share its bits, and are spread "
     "over its time in force, whose middle is --ahead. auto follows the channel (default: 1)",
     parse_forecasts, FIELD(forecast_count), .min = 1, .max = NTCQ_MAX_FORECASTS},
    {0},
};

/* A fraction of a bit is rounded down. */
static bool settle_adaptive(struct codec_config *codec, double bits, struct error *error)
{
    struct ntcq_settings *settings = &codec->settings;
    const double bit_count = bits * (double)shape_weights(shape_of(settings));

    if (codec->has_codebook_option)
        return reject(error, "--mode adaptive takes none of " CODEBOOK_OPTIONS);
    if (settings->budget && codec->bits > 0)
        return reject(error, "give either --bits or --budget");

    if (bits != settings->bits)
        settings->budget = (unsigned)fmax(1, bit_count + 1e-6);

    settings->row_count = codec->forecast.row_count;
    settings->polarization_count = codec->forecast.polarization_count;
    return true;
}

static bool settle_codebook(struct codec_config *codec, double bits, struct error *error)
{
    struct ntcq_settings *settings = &codec->settings;
    const double frame_eta = settings->eta;
    const bool is_trained = strcmp(codebooks[codec->codebook], "trained") == 0;
    const bool needs_array = codec->has_baselines || codec->has_ahead;
    const char *advice = codec->has_mode ? "is the default"
                         : codec->has_codebook_option
                             ? "takes none of " CODEBOOK_OPTIONS
                             : "takes a mixture as --covariance, and not a matrix";

    if (settings->budget || (codec->array[0] && !needs_array) || bits != settings->bits)
        return reject(
            error, "--budget, --array and fractions of --bits are for the adaptive mode, which %s",
            advice);
    if (codec->has_effort)
        return reject(error, "--effort is for the adaptive mode, which %s", advice);
    if (codec->has_prior && settings->prior != NTCQ_PRIOR_NONE)
        return reject(error, "--prior is for the adaptive mode, which %s", advice);
    if (codec->state_count && (codec->state_count == PAPER_STATES) == is_trained)
        return reject(
            error, "--states 8 is the paper's codebook, and 16, 64 or 256 need --codebook trained");
    settings->prior = NTCQ_PRIOR_NONE;
    settings->fft_order = 0; /* each subband is coded alone */
    if (is_trained)
        settings->state_count = codec->state_count ? codec->state_count : TRAINED_STATES;
    for (unsigned i = 1; i < codec->every; i++)
        settings->eta *= frame_eta; /* the codec's is from report to report */
    return true;
}

/* Without --mode, what only the paper's modes take selects the differential one. */
static bool settle_mode(struct codec_config *codec, bool has_mixture, struct error *error)
{
    const char *path = codec->covariance_path;
    const bool has_matrix = path && !has_mixture;

    if (!codec->has_mode && (codec->has_codebook_option || has_matrix))
        codec->settings.mode = NTCQ_MODE_DIFFERENTIAL;
    return !has_mixture || !mode_of(&codec->settings)->takes_codebook ||
           reject(error,
                  "%s has three axes, so it is read as a mixture, which is for the adaptive mode; "
                  "the %s mode takes a matrix of antennas x antennas",
                  path, mode_names[codec->settings.mode]);
}

/* auto may use one for each frame between reports, but no more than the settings have room for. */
static bool settle_forecasts(struct codec_config *codec, struct error *error)
{
    struct ntcq_settings *settings = &codec->settings;
    const bool is_auto = codec->has_forecasts && codec->forecast_count == 0;
    unsigned *count = &settings->forecast_count;

    *count = codec->has_forecasts ? codec->forecast_count : 1;
    if (*count != 1 && codec->forecast.lead.kind == LEAD_OFF)
        return reject(error, "--forecasts needs --ahead, the middle of the time that they are for");
    if (is_auto && settings->mode != NTCQ_MODE_ADAPTIVE)
        return reject(error, "--forecasts needs --mode adaptive");
    if (is_auto) {
        *count = (unsigned)fewer(codec->every + (codec->every == 1), NTCQ_MAX_FORECASTS);
        while (*count > 1 && (ntcq_check_settings(settings) ||
                              *count * shape_weights(shape_of(settings)) > MOST_AUTO_WEIGHTS))
            --*count;
    }
    codec->forecast.count = *count;
    codec->forecast.chooses_count = is_auto && *count > 1;
    return true;
}

bool settle_settings(struct codec_config *codec, struct frame_shape shape, bool has_mixture,
                     struct error *error)
{
    struct ntcq_settings *settings = &codec->settings;
    const struct ntcq_settings defaults = ntcq_default_settings((unsigned)shape.antenna_count);
    const unsigned *array = codec->array;
    const double bits = codec->bits > 0 ? codec->bits : defaults.bits;

    settings->antenna_count = (unsigned)shape.antenna_count;
    settings->subband_count = (unsigned)shape.subband_count;
    settings->layer_count = (unsigned)shape.layer_count;
    settings->fft_order = shape.is_fft_order && shape.subband_count > 1;
    settings->bits = (unsigned)ceil(bits);
    settings->state_count = defaults.state_count;
    settings->row_count = settings->polarization_count = 1;
    codec->forecast.every = codec->every;
    codec->forecast.row_count = array[0] ? array[0] : 1;
    codec->forecast.polarization_count = array[0] ? array[2] : 1;
    if (!settle_mode(codec, has_mixture, error) ||
        !(mode_of(settings)->takes_codebook ? settle_codebook : settle_adaptive)(codec, bits,
                                                                                 error) ||
        !settle_forecasts(codec, error))
        return false;
    if (array[0] && array[0] * array[1] * array[2] != settings->antenna_count)
        return reject(error, "--array %ux%ux%u has %u antennas, and the input has %u", array[0],
                      array[1], array[2], array[0] * array[1] * array[2], settings->antenna_count);

    const char *fault = ntcq_check_settings(settings);
    return !fault || reject(error, "%s", fault);
}

bool adopt_covariance(struct codec_config *codec, bool is_mixture, struct error *error)
{
    struct ntcq_settings *settings = &codec->settings;

    if (!is_mixture && !mode_of(settings)->takes_codebook)
        return reject(error,
                      "%s is a matrix, which is for the differential and memoryless modes; the "
                      "adaptive mode takes a mixture, from 'ntcq covariance --mixture K'",
                      codec->covariance_path);
    settings->covariance = codec->covariance;

    const char *fault = ntcq_check_settings(settings);
    return !fault || reject(error, "%s: %s", codec->covariance_path, fault);
}
