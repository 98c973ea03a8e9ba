/* ntcq eval: prints the gain and the bits that the feedback achieves on a trace. */
#include <inttypes.h>
#include <json.h>
#include <math.h>
#include <stdio.h>

#include "cli/codec_options.h"
#include "cli/link_options.h"
#include "commands.h"
#include "measure.h"

struct arguments {
    struct source_config input;
    struct ntcq_settings settings;
    struct simulated_link link;
    bool has_link;
    bool wants_json;
};

/* What is printed. A figure that does not exist, as when no frame is usable, is not finite. */
struct figures {
    double mean_j, gain_db, loss_db;
    double delivered, uplink_bytes, downlink_bytes; /* for each report */
};

static const struct option output_options[] = {
    {"json", NULL, "print one JSON object", parse_switch, 0},
    {0},
};

static const struct option interval_options[] = {
    {"interval", "TIME", "the time between frames", parse_duration, 0, "5ms", .min = 1e-6},
    {0},
};

static struct figures figures_of(const struct measurement *result, unsigned antenna_count)
{
    double reports = (double)(result->frames - result->skipped);
    double mean_j = result->gain_sum / reports;

    return (struct figures){
        .mean_j = mean_j,
        .gain_db = 10 * log10(antenna_count * mean_j),
        .loss_db = 10 * log10(1 / mean_j),
        .delivered = (double)result->beams / reports,
        .uplink_bytes = (double)result->uplink_bytes / reports,
        .downlink_bytes = (double)result->downlink_bytes / reports,
    };
}

static void add_real(json_object *object, const char *key, double value)
{
    json_object_object_add(object, key, isfinite(value) ? json_object_new_double(value) : NULL);
}

static void print_json(const struct arguments *arguments, const struct measurement *result,
                       const struct figures *figures)
{
    json_object *object = json_object_new_object();

    json_object_object_add(object, "frames", json_object_new_uint64(result->frames));
    json_object_object_add(object, "skipped", json_object_new_uint64(result->skipped));
    json_object_object_add(object, "antennas",
                           json_object_new_uint64(arguments->settings.antenna_count));
    json_object_object_add(object, "subbands", json_object_new_uint64(1));
    add_real(object, "bits_per_report", result->bits_per_report);
    add_real(object, "mean_j", figures->mean_j);
    add_real(object, "gain_db", figures->gain_db);
    add_real(object, "loss_db", figures->loss_db);
    if (arguments->has_link) {
        add_real(object, "delivered", figures->delivered);
        add_real(object, "uplink_bytes_per_report", figures->uplink_bytes);
        add_real(object, "downlink_bytes_per_report", figures->downlink_bytes);
    }
    puts(json_object_to_json_string_ext(object, JSON_C_TO_STRING_PLAIN));
    json_object_put(object);
}

static void print_text(const struct arguments *arguments, const struct measurement *result,
                       const struct figures *figures)
{
    printf("codec      %s\n", settings_text(&arguments->settings).text);
    printf("frames     %" PRIu64 ", of which %" PRIu64 " skipped\n", result->frames,
           result->skipped);
    if (result->frames == result->skipped) {
        puts("gain       none: every frame is all zero, or holds NaN or Inf");
        return;
    }
    printf("feedback   %.2f bits per report\n", result->bits_per_report);
    printf("mean J     %.4f%s\n", figures->mean_j,
           arguments->has_link ? ", of the beam in force at each frame's time" : "");
    printf("gain       %.3f dB over one antenna, %.3f dB under unquantized beamforming\n",
           figures->gain_db, figures->loss_db);
    if (arguments->has_link) {
        printf("delivered  %.2f%% of the beams\n", 100 * figures->delivered);
        printf("wire       %.1f bytes up and %.1f down per report\n", figures->uplink_bytes,
               figures->downlink_bytes);
    }
}

static bool parse_arguments(struct arguments *arguments, int argc, char **argv, struct error *error)
{
    const struct option_group groups[] = {
        {"Input and output", input_options, &arguments->input},
        {"", output_options, &arguments->wants_json},
        {"Codec", codec_options, &arguments->settings},
        {"The link", interval_options, &arguments->link.interval, .given = &arguments->has_link},
        {"", repeat_options, &arguments->link.repeat, .given = &arguments->has_link},
        NETWORK_GROUPS(&arguments->link.network, NULL, &arguments->has_link),
        {0},
    };
    const struct command_line line = {
        "ntcq eval",
        "Encodes a trace, decodes the bits, and prints the gain of the beams. With a link\n"
        "or network option, the real protocol runs in simulated time, and each frame is\n"
        "set against the beam that the base station holds at that moment.",
        "ntcq eval -i trace.npy --bits 1 --delay 10ms --loss 10%",
        groups,
    };

    return options_parse(&line, argc, argv, error) &&
           check_network(&arguments->link.network, error);
}

void run_eval(int argc, char **argv, struct error *error)
{
    struct arguments arguments = {.settings = ntcq_default_settings(0)};
    struct source source = {0};
    struct measurement result;

    if (parse_arguments(&arguments, argc, argv, error) &&
        open_input(&source, arguments.input, &arguments.settings, error) &&
        (arguments.has_link
             ? measure_link(&source, &arguments.settings, &arguments.link, &result, error)
             : measure_codec(&source, &arguments.settings, &result, error))) {
        struct figures figures = figures_of(&result, arguments.settings.antenna_count);

        (arguments.wants_json ? print_json : print_text)(&arguments, &result, &figures);
    }
    source_close(&source);
}
