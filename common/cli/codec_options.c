/* Declares the codec and input options. */
#include "cli/codec_options.h"

#include <stdio.h>

#include "cli/covariance_file.h"

static const char *const modes[] = {"memoryless", "differential", NULL};
static const char *const starts[] = {"free", "zero", "pinned", "tailbiting", NULL};
static const char *const kernels[] = {"auto", "scalar", "avx2", "avx512", NULL};

#define FIELD(name)   offsetof(struct codec_config, name)
#define SETTING(name) FIELD(settings.name)

const struct option codec_options[] = {
    {"mode", "MODE", "memoryless, or differential to build on the last beam", parse_choice,
     SETTING(mode), "differential", .choices = modes},
    {"bits", "B", "bits per antenna: 1 (QPSK), 2 (8PSK) or 3 (16QAM)", parse_count, SETTING(bits),
     "2", .min = 1, .max = 3},
    {"start", "START", "the trellis start: free, which costs 3 bits, zero, pinned or tailbiting",
     parse_choice, SETTING(start), "free", .choices = starts},
    {"eta", "X", "the correlation between frames that the differential mode assumes", parse_real,
     SETTING(eta), "0.9881", .min = 0, .max = 1},
    {"refresh-bits", "B",
     "bits per antenna in the differential mode's standalone reports, if more than --bits",
     parse_count, SETTING(refresh_bits), .min = 1, .max = 3},
    {"weight-bits", "N", "bits for the size of a correction", parse_count, SETTING(weight_bits),
     "1", .max = NTCQ_MAX_WEIGHT_BITS},
    {"phase-bits", "N", "bits for the phase of a correction", parse_count, SETTING(phase_bits), "3",
     .max = NTCQ_MAX_PHASE_BITS},
    {"every", "N", "report only every Nth frame", parse_count, FIELD(every), "1", .min = 1,
     .max = 1e6},
    {"covariance", "FILE", "the channel's covariance matrix, which turns on the spatial scheme",
     parse_text, FIELD(covariance_path)},
    {"phases", "K", "phases to search", parse_count, SETTING(phase_count), "16", .min = 1,
     .max = NTCQ_MAX_PHASES},
    {"scales", "K", "scales to search, at 3 bits", parse_count, SETTING(scale_count), "1", .min = 1,
     .max = NTCQ_MAX_SCALES},
    {"kernel", "NAME", "auto, scalar, avx2 or avx512; all give the same bits", parse_choice,
     SETTING(kernel), "auto", .choices = kernels},
    {0},
};

#define INPUT(name) offsetof(struct source_config, name)

const struct option input_options[] = {
    {"input", "SOURCE",
     "channel estimates: a .npy, .mat, SigMF or text file, or raw samples from a file, a FIFO, - "
     "for standard input, udp://HOST:PORT[?seq] or zmq+tcp://HOST:PORT[?pull]",
     parse_text, INPUT(path), .letter = 'i', .is_required = true},
    {"antennas", "M", "the antennas in a raw frame; in an array, picks the axis of that length",
     parse_count, INPUT(antenna_count), .min = NTCQ_MIN_ANTENNAS, .max = NTCQ_MAX_ANTENNAS},
    {"subbands", "S", "the subbands or subcarriers in a raw frame or a table's row, before --group",
     parse_count, INPUT(subcarrier_count), .min = 1, .max = SOURCE_MAX_SUBCARRIERS},
    {"group", "N", "turn N adjacent subcarriers into one subband, by their dominant eigenvector",
     parse_count, INPUT(group), .min = 1, .max = SOURCE_MAX_SUBCARRIERS},
    {"axes", "NAMES",
     "an array's axes in its own order, if not frame,antenna or frame,subband,antenna; rx is one "
     "of "
     "receive antennas, and iq one of real and imaginary parts",
     parse_text, INPUT(axes)},
    {"variable", "NAME", "the array in a .mat file that has several", parse_text, INPUT(variable)},
    {"samples", "TYPE", "raw samples are cf32, cf64 or ci16 (default: by the extension, or cf32)",
     parse_text, INPUT(sample_type)},
    {"conjugate", NULL,
     "the estimates are for y = h^T f, as most receivers give them, and not y = h^H f",
     parse_switch, INPUT(conjugates)},
    {0},
};

bool open_trace(struct source *source, struct source_config config, struct error *error)
{
    config.min_antennas = NTCQ_MIN_ANTENNAS;
    config.max_antennas = NTCQ_MAX_ANTENNAS;
    return source_open(source, &config, error);
}

bool open_input(struct source *source, struct source_config config, struct codec_config *codec,
                struct error *error)
{
    struct ntcq_settings *settings = &codec->settings;
    const double frame_eta = settings->eta;

    if (!open_trace(source, config, error))
        return false;
    settings->antenna_count = (unsigned)source->antenna_count;
    settings->subband_count = (unsigned)source->subband_count;
    for (unsigned i = 1; i < codec->every; i++)
        settings->eta *= frame_eta; /* the codec's is from report to report */

    const char *fault = ntcq_check_settings(settings);
    if (fault)
        return reject(error, "%s", fault);
    if (codec->covariance_path &&
        !covariance_file_read(codec->covariance_path, settings->antenna_count, &codec->covariance,
                              error))
        return false;
    settings->covariance = codec->covariance;
    return true;
}

void close_input(struct source *source, struct codec_config *codec)
{
    source_close(source);
    ntcq_covariance_destroy(codec->covariance);
    codec->settings.covariance = codec->covariance = NULL;
}

struct settings_text settings_text(const struct ntcq_settings *settings)
{
    struct settings_text result;
    char subbands[32] = "";
    char eta[32] = "";
    char refresh[32] = "";

    if (settings->subband_count > 1)
        snprintf(subbands, sizeof subbands, "%u subbands of ", settings->subband_count);
    if (settings->mode == NTCQ_MODE_DIFFERENTIAL)
        snprintf(eta, sizeof eta, " with eta %g", settings->eta);
    if (settings->refresh_bits)
        snprintf(refresh, sizeof refresh, " (%u to refresh)", settings->refresh_bits);
    snprintf(result.text, sizeof result.text, "%s%u antennas, %u bit%s%s, %s%s, start %s%s",
             subbands, settings->antenna_count, settings->bits, settings->bits == 1 ? "" : "s",
             refresh, modes[settings->mode], eta, starts[settings->start],
             settings->covariance ? ", spatial" : "");
    return result;
}
