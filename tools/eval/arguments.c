/* Declares the options of ntcq eval, and refuses those that do not go together. */
#include "arguments.h"

#include <string.h>

#include "cli/input_options.h"
#include "cli/link_options.h"
#include "cli/network_files.h"
#include "testbed/testbed.h"

_Static_assert(NTCQ_MAX_STREAMS <= TESTBED_MAX_USERS, "the simulated link holds all the users");

#define FIELD(name) offsetof(struct arguments, name)

/* The input options keep the last of these, and this keeps all. */
static const struct option every_input[] = {
    {"input", "SOURCE", "", parse_text_list, FIELD(names[FILE_INPUT]), .letter = 'i'},
    {0},
};

static bool parse_baselines(const struct option *option, const char *text, void *field,
                            struct error *error)
{
    bool *compares = (bool *)field + METHOD_FIRST_BASELINE;
    bool takes_all = false;
    const bool is_switch = parse_switch(option, text, &takes_all, &(struct error){0});

    for (size_t i = 0; i < BASELINE_COUNT; i++)
        compares[i] = takes_all;
    for (bool has_more = !is_switch; has_more; has_more = *text++) {
        const size_t length = strcspn(text, ",");
        const size_t i = baseline_named(text, length);

        if (i == BASELINE_COUNT)
            return reject(error, "there is no baseline '%.*s'; with no names it shows them all",
                          (int)length, text);
        compares[i] = true;
        text += length;
    }
    return true;
}

static const struct option measure_options[] = {
    {"truth", "FILE",
     "take the power share and the sum rate on this channel, which has the input's shape and is "
     "read with its options",
     parse_text_list, FIELD(names[FILE_TRUTH])},
    {"truth-variable", "NAME", "the array in that file, if it is not the input's --variable",
     parse_text, FIELD(truth_variable)},
    {"compare", "NAMES",
     "add ntcq with no history, NR's Type I, eType II and its predicted form, 802.11's angles, and "
     "simple methods with the same bits per antenna; or only those named, as in type1,etype2_3",
     parse_baselines, FIELD(plan.compares), .implied = "yes"},
    {"beams", "FILE",
     "add another codec's beams as the baseline own: an array of [user,] frame, [subband, "
     "[layer,]] antenna, whose row k was made from the frames up to k",
     parse_text_list, FIELD(names[FILE_BEAMS])},
    {0},
};

static const struct option run_options[] = {
    {"by-frame", "N",
     "cut the trace into runs of N frames, start each cold, and add the mean gain at each index",
     parse_count, FIELD(plan.run_length), .min = 1, .max = 1e6},
    {0},
};

static const struct option output_options[] = {
    {"output", "FILE",
     "write ntcq's weights in force, with a row for each row of the true channel and zeros for "
     "none. For several users, put {ue} in the name",
     parse_text, FIELD(output), .letter = 'o'},
    {"sweep", "OPTION=LIST",
     "measure once for each value, as in budget=60,120,240, and print a table. The option is bits, "
     "budget, layers, every, group, delay-frames, delay, loss, up-rate, repeat, ahead, forecasts, "
     "effort or "
     "prior",
     parse_text_list, FIELD(sweeps)},
    {"json", NULL, "print one JSON object", parse_switch, FIELD(wants_json)},
    {"csv", NULL, "print a table with a row for each method and value", parse_switch,
     FIELD(wants_csv)},
    {0},
};

bool is_swept(const struct arguments *arguments, const char *option)
{
    const char *sweep = arguments->sweeps.count ? arguments->sweeps.texts[0] : "";

    return strncmp(sweep, option, strlen(option)) == 0 && sweep[strlen(option)] == '=';
}

/* Beside the options that take no link, --interval only gives --ahead the frames' pace. */
static bool is_interval_for_lead(const struct arguments *arguments)
{
    return arguments->has_frame_option &&
           (arguments->codec.has_ahead || is_swept(arguments, "ahead"));
}

static bool check_files(const struct arguments *arguments, struct error *error)
{
    if (arguments->plan.slot_count > 1 && arguments->names[FILE_TRUTH].count == 0)
        return reject(error, "--slots needs --truth, which is the file that has them");
    if (arguments->plan.own_bits > 0 && arguments->names[FILE_BEAMS].count == 0)
        return reject(error, "--beam-bits needs --beams");
    if (arguments->output && strcmp(arguments->output, "-") == 0)
        return reject(error, "the results go to standard output, so --output needs a file");
    return !arguments->output || !arguments->sweeps.count ||
           reject(error, "give either --output or --sweep");
}

static bool check_arguments(const struct arguments *arguments, struct error *error)
{
    const struct plan *plan = &arguments->plan;

    if (arguments->sweeps.count > 1)
        return reject(
            error, "--sweep takes one option; for a grid, run it once for each value of the other");
    if (arguments->truth_variable && arguments->names[FILE_TRUTH].count == 0)
        return reject(error, "--truth-variable needs --truth, which may be the input's file");
    if (arguments->wants_json && arguments->wants_csv)
        return reject(error, "give either --json or --csv");
    if (arguments->has_max_age &&
        !((plan->has_link || arguments->sweeps.count) && plan->group_size))
        return reject(error, "--max-age needs --users, and a link or network option");
    if (plan->has_link && (plan->run_length || plan->delay_frames > 0))
        return reject(error, "%s measures the codec alone, and takes no link or network option%s",
                      plan->run_length ? "--by-frame" : "--delay-frames",
                      plan->run_length ? "" : "; a link's delay is --delay");
    if (plan->run_length && plan->group_size)
        return reject(error, "give either --by-frame or --users");
    if (plan->run_length &&
        (arguments->wants_csv || (arguments->sweeps.count && !arguments->wants_json)))
        return reject(error, "a table has no room for --by-frame; use --json");
    if (plan->run_length && plan->delay_frames >= plan->run_length)
        return reject(error, "--delay-frames must be under --by-frame, or no frame has a beam");
    return check_network(&plan->network, error);
}

bool parse_arguments(struct arguments *arguments, char **argv, struct error *error)
{
    struct plan *plan = &arguments->plan;
    const struct option_group groups[] = {
        INPUT_GROUPS("Input", &arguments->input),
        {NULL, every_input, arguments},
        {"What to measure", measure_options, arguments},
        {"", own_beam_options, plan},
        {"", slot_options, plan},
        {"", delay_options, plan, .given = &arguments->has_frame_option},
        {"", run_options, arguments, .given = &arguments->has_frame_option},
        {"Rates", rate_options, plan},
        {"Output", output_options, arguments},
        CODEC_GROUPS(&arguments->codec),
        PREDICTION_GROUPS(&arguments->codec),
        {"The link", interval_options, plan, .given = &arguments->has_interval},
        {"", max_age_options, plan, .given = &arguments->has_max_age},
        {"", repeat_options, &plan->repeat, .given = &plan->has_link},
        NETWORK_GROUPS(&plan->network, NULL, &plan->has_link),
        NETWORK_FILE_GROUPS(&plan->network, &plan->has_link),
        {0},
    };
    const struct command_line line = {
        "ntcq eval",
        "Encodes a trace, decodes the bits, and prints how much of the best beam's power\n"
        "the beams deliver. With a link or network option, the real protocol runs in\n"
        "simulated time, and each frame is set against the beam that the base station\n"
        "holds at that moment.",
        "ntcq eval -i trace.npy --bits 1 --delay 10ms --loss 10%",
        groups,
        .defers_warnings = true,
    };

    if (!options_parse(&line, argv, error))
        return false;
    if (!arguments->sweeps.count || arguments->is_first_point)
        options_warn_of_repeats(&line, argv);
    else
        arguments->input.is_quiet = true;
    plan->has_link |= arguments->has_interval && !is_interval_for_lead(arguments);
    arguments->compares = memchr(plan->compares, true, sizeof plan->compares);
    arguments->codec.has_baselines = arguments->compares;
    arguments->input.takes_users = true;
    arguments->title = "";
    plan->has_truth = arguments->names[FILE_TRUTH].count > 0;
    return check_arguments(arguments, error) && check_files(arguments, error);
}
