/* Declares the codec and input options. */
#include "cli/codec_options.h"

#include <stdio.h>
#include <string.h>

static const char *const modes[] = {"memoryless", "differential", NULL};
static const char *const starts[] = {"free", "zero", NULL};
static const char *const kernels[] = {"auto", "scalar", "avx2", "avx512", NULL};

#define SETTING(field) offsetof(struct ntcq_settings, field)

const struct option codec_options[] = {
    {"mode", "MODE", "memoryless, or differential to build on the last beam", parse_choice,
     SETTING(mode), "differential", .choices = modes},
    {"bits", "B", "bits per antenna: 1 (QPSK), 2 (8PSK) or 3 (16QAM)", parse_count, SETTING(bits),
     "2", .min = 1, .max = 3},
    {"start", "START", "the trellis start: free, which costs 3 bits, or zero", parse_choice,
     SETTING(start), "free", .choices = starts},
    {"eta", "X", "the correlation between frames that the differential mode assumes", parse_real,
     SETTING(eta), "0.9881", .min = 0, .max = 1},
    {"phases", "K", "phases to search", parse_count, SETTING(phase_count), "16", .min = 1,
     .max = NTCQ_MAX_PHASES},
    {"scales", "K", "scales to search, at 3 bits", parse_count, SETTING(scale_count), "1", .min = 1,
     .max = NTCQ_MAX_SCALES},
    {"kernel", "NAME", "auto, scalar, avx2 or avx512; all give the same bits", parse_choice,
     SETTING(kernel), "auto", .choices = kernels},
    {0},
};

const struct option input_options[] = {
    {"input", "SOURCE",
     "channel estimates: a complex .npy file of frames x antennas, or raw complex64 from a file, "
     "a pipe or - for standard input",
     parse_text, offsetof(struct source_config, path), .letter = 'i', .is_required = true},
    {"antennas", "M", "the length of a raw frame; in a .npy file, picks the axis of that length",
     parse_count, offsetof(struct source_config, antenna_count), .min = NTCQ_MIN_ANTENNAS,
     .max = NTCQ_MAX_ANTENNAS},
    {0},
};

bool open_input(struct source *source, struct source_config config, struct ntcq_settings *settings,
                struct error *error)
{
    config.min_antennas = NTCQ_MIN_ANTENNAS;
    config.max_antennas = NTCQ_MAX_ANTENNAS;
    if (!source_open(source, &config, error))
        return false;

    settings->antenna_count = (unsigned)source->antenna_count;
    const char *fault = ntcq_check_settings(settings);
    return !fault || reject(error, "%s", fault);
}

struct settings_text settings_text(const struct ntcq_settings *settings)
{
    struct settings_text result;
    char eta[32] = "";

    if (settings->mode == NTCQ_MODE_DIFFERENTIAL)
        snprintf(eta, sizeof eta, " with eta %g", settings->eta);
    snprintf(result.text, sizeof result.text, "%u antennas, %u bit%s, %s%s, start %s",
             settings->antenna_count, settings->bits, settings->bits == 1 ? "" : "s",
             modes[settings->mode], eta, starts[settings->start]);
    return result;
}
