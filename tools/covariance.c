/* ntcq covariance: estimates the covariance matrix of a trace's directions, or a mixture. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "cli/covariance_file.h"
#include "cli/input_options.h"
#include "commands.h"
#include "io/output_file.h"
#include "mixture/learn.h"
#include "runtime/log.h"
#include "runtime/progress.h"
#include "sim/channel.h"

struct estimate {
    size_t antenna_count;
    uint64_t subband_count; /* that were added */
    double complex *sums;   /* only the lower triangle, so the result is exactly Hermitian */
};

struct arguments {
    struct source_config input;
    const char *output;
    unsigned component_count;  /* 0 for a plain matrix */
    struct codec_config codec; /* that a mixture is for */
};

#define FIELD(name) offsetof(struct arguments, name)

static const struct option options[] = {
    {"output", "FILE.npy", "the matrix, antennas x antennas, or the mixture", parse_text,
     FIELD(output), .letter = 'o', .is_required = true},
    {0},
};

static const struct option mixture_options[] = {
    {"mixture", "K",
     "learn a mixture of K covariances in place of the matrix. A little under a power of 2 is "
     "best, such as 13, 26 or 52",
     parse_count, FIELD(component_count), .min = 1, .max = NTCQ_MAX_COMPONENTS},
    {"bits", "B", "the bits per antenna, subband and layer that it is fitted for (default: 2)",
     parse_real, FIELD(codec.bits), .min = 0.001, .max = NTCQ_MAX_BITS},
    {"budget", "N", "the bits of a whole report, in place of --bits", parse_count,
     FIELD(codec.settings.budget), .min = 2, .max = 1 << 26},
    {0},
};

static void add_vector(struct estimate *estimate, const float complex *vector, double energy)
{
    const size_t count = estimate->antenna_count;

    for (size_t row = 0; row < count; row++) {
        const double complex scaled = vector[row] / energy;

        for (size_t column = 0; column <= row; column++)
            estimate->sums[row * count + column] += scaled * conj(vector[column]);
    }
}

/* Every subband counts alike, and its layers by their strengths. */
static void add_subband(struct estimate *estimate, const float complex *layers, size_t layer_count)
{
    const double energy = channel_energy(layers, layer_count * estimate->antenna_count);

    if (!isnormal(energy))
        return;
    estimate->subband_count++;
    for (size_t i = 0; i < layer_count; i++)
        add_vector(estimate, layers + i * estimate->antenna_count, energy);
}

static double complex mean_entry(const void *context, size_t row, size_t column)
{
    const struct estimate *estimate = context;
    const size_t count = estimate->antenna_count;
    double complex sum = row >= column ? estimate->sums[row * count + column]
                                       : conj(estimate->sums[column * count + row]);

    return (row == column ? creal(sum) : sum) / (double)estimate->subband_count;
}

static bool add_frames(struct estimate *estimate, struct source *source, struct error *error)
{
    const struct frame_shape shape = source->frame.shape;
    struct progress progress = progress_begin(source->frame_count);

    while (source_next(source, error)) {
        frame_make_layers(&source->frame);
        for (size_t i = 0; i < shape.subband_count; i++)
            add_subband(estimate,
                        source->frame.layers + i * shape.layer_count * shape.antenna_count,
                        shape.layer_count);
        progress_update(&progress, source->frames_read);
    }
    progress_clear(&progress);
    if (error->status != STATUS_DONE)
        return false;
    if (estimate->subband_count == 0)
        return reject(error, "%s: every frame is all zero, or holds NaN or Inf", source->name);

    log_info("%" PRIu64 " frames, %" PRIu64 " %sskipped", source->frames_read,
             source->frames_read * shape.subband_count - estimate->subband_count,
             shape.subband_count > 1 ? "subbands " : "");
    if (estimate->subband_count * shape.layer_count < estimate->antenna_count)
        log_warning("with fewer frames than antennas the matrix is rank-deficient, "
                    "and will suit these frames alone");
    return true;
}

static void estimate_matrix(struct source *source, const char *output, struct error *error)
{
    const size_t count = source->frame.shape.antenna_count;
    struct estimate estimate = {count, 0, calloc(count * count, sizeof *estimate.sums)};
    struct trace_file file = {0};

    if (!estimate.sums)
        fail(error, "out of memory");
    else if (matrix_file_open(&file, output, count, error) && add_frames(&estimate, source, error))
        matrix_file_write(&file, mean_entry, &estimate, error);
    trace_file_close(&file);
    free(estimate.sums);
}

static bool check_arguments(const struct arguments *arguments, struct error *error)
{
    const struct codec_config *codec = &arguments->codec;

    if (!arguments->component_count && (codec->bits > 0 || codec->settings.budget))
        return reject(error, "--bits and --budget need --mixture; a matrix suits every rate");
    return output_spares_input(arguments->output, arguments->input.path, error);
}

void run_covariance(char **argv, struct error *error)
{
    struct arguments arguments = {.codec.settings = ntcq_default_settings(NTCQ_MIN_ANTENNAS)};
    struct source source = {0};
    const struct option_group groups[] = {
        INPUT_GROUPS("Files", &arguments.input),
        {"", options, &arguments},
        {"For the adaptive mode", mixture_options, &arguments},
        {0},
    };
    const struct command_line line = {
        "ntcq covariance",
        "Writes the mean of h h^H over a trace's frames and subbands, each scaled to unit norm.\n"
        "Layers count by their strengths. With --mixture, it writes a mixture of covariances for\n"
        "the adaptive mode instead. Give either file to both ends as --covariance.",
        "ntcq covariance -i trace.npy -o R.npy",
        groups,
    };

    arguments.codec.settings.mode = NTCQ_MODE_ADAPTIVE;
    if (options_parse(&line, argv, error) && check_arguments(&arguments, error) &&
        open_trace(&source, arguments.input, error)) {
        log_reading(&source, NULL);
        if (!arguments.component_count)
            estimate_matrix(&source, arguments.output, error);
        else if (settle_codec(&arguments.codec, source.frame.shape, error))
            learn_mixture(&source, &arguments.codec.settings, arguments.component_count,
                          arguments.output, error);
        source_check_end(&source, error);
    }
    source_close(&source);
}
