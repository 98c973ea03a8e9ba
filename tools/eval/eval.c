/* ntcq eval: prints the gain and the bits that the feedback achieves on a trace. */
#include <stdlib.h>

#include "algebra/precoder.h"
#include "cli/link_options.h"
#include "commands.h"
#include "report.h"

struct arguments {
    struct source_config input;
    struct codec_config codec;
    struct plan plan;
    bool wants_json;
};

#define FIELD(name) offsetof(struct arguments, name)

static const struct option output_options[] = {
    {"json", NULL, "print one JSON object", parse_switch, FIELD(wants_json)},
    {"compare", NULL, "add other methods with the same bits per antenna", parse_switch,
     FIELD(plan.compares)},
    {"by-frame", "N",
     "cut the trace into runs of N frames, start each cold, and add the mean gain at each index",
     parse_count, FIELD(plan.run_length), .min = 1, .max = 1e6},
    {"delay-frames", "D", "use each beam D frames late", parse_count, FIELD(plan.delay_frames),
     .max = 1e4},
    {"users", "K",
     "cut the trace into K users that are served at once, and add their sum rate against SNR; not "
     "with the three above, or a link",
     parse_count, FIELD(plan.user_count), .min = 1, .max = PRECODER_MAX_USERS},
    {0},
};

static const struct option interval_options[] = {
    {"interval", "TIME", "the time between frames", parse_duration, 0, "5ms", .min = 1e-6},
    {0},
};

static bool check_plan(const struct plan *plan, unsigned every, struct error *error)
{
    if (plan->has_link && (plan->compares || plan->run_length || plan->delay_frames))
        return reject(error, "--compare, --by-frame and --delay-frames measure the codec alone, "
                             "and take no link or network option");
    if (plan->user_count &&
        (plan->has_link || plan->compares || plan->run_length || plan->delay_frames))
        return reject(error, "--users goes with none of --compare, --by-frame, --delay-frames "
                             "and the link and network options");
    if (plan->compares && (plan->delay_frames || every > 1))
        return reject(error, "--compare gives each method every frame at once, "
                             "so it takes neither --every nor --delay-frames");
    if (plan->run_length && plan->delay_frames >= plan->run_length)
        return reject(error, "--delay-frames must be under --by-frame, or no frame has a beam");
    return check_network(&plan->network, error);
}

static bool parse_arguments(struct arguments *arguments, int argc, char **argv, struct error *error)
{
    struct plan *plan = &arguments->plan;
    const struct option_group groups[] = {
        {"Input and output", input_options, &arguments->input},
        {"", output_options, arguments},
        CODEC_GROUPS(&arguments->codec),
        {"The link", interval_options, &plan->interval, .given = &plan->has_link},
        {"", repeat_options, &plan->repeat, .given = &plan->has_link},
        NETWORK_GROUPS(&plan->network, NULL, &plan->has_link),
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
           check_plan(plan, arguments->codec.every, error);
}

void run_eval(int argc, char **argv, struct error *error)
{
    struct arguments arguments = {0};
    struct source source = {0};
    struct measurement result = {0};

    if (parse_arguments(&arguments, argc, argv, error) &&
        open_input(&source, arguments.input, &arguments.codec, error)) {
        measurer *measure = arguments.plan.has_link ? measure_link : measure_codec;
        reporter *report = arguments.wants_json ? report_as_json : report_as_text;

        if (arguments.plan.user_count)
            measure = measure_users;
        if (measure(&source, &arguments.codec, &arguments.plan, &result, error))
            report(&arguments.codec, &arguments.plan, &result);
    }
    free(result.by_frame);
    close_input(&source, &arguments.codec);
}
