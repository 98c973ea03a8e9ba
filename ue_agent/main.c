/* ntcq-ue: quantizes channel estimates and sends them to a base station. */
#include <signal.h>

#include "agent.h"
#include "cli/input_options.h"
#include "cli/link_options.h"
#include "io/sink/record_file.h"
#include "key.h"
#include "runtime/address.h"

struct arguments {
    struct agent_config agent;
    struct source_config input;
    struct codec_config codec;
};

#define FIELD(name) offsetof(struct arguments, name)

static const struct option options[] = {
    {"bs", "HOST:PORT", "where ntcq-bs listens", parse_text, FIELD(agent.base_station),
     .is_required = true},
    {"key", "FILE", "this user's line from 'ntcq keygen'; SIGHUP reads it again", parse_text,
     FIELD(agent.key_path), .is_required = true},
    {"interval", "TIME",
     "the time between frames; 0 is as fast as the link delivers every one "
     "(default: 5ms for a file, 0 for a pipe, and as they come for a FIFO, UDP or ZeroMQ)",
     parse_duration, FIELD(agent.player.interval)},
    {"timeout", "TIME", "exit 1 once the base station has been silent for this long",
     parse_duration, FIELD(agent.timeout)},
    {"noise", "DB",
     "this user's downlink noise, as the mean power of estimates that would have an SNR of 0 dB; "
     "it takes the place of ntcq-bs's --snr",
     parse_real, FIELD(agent.player.noise_db), .min = -300, .max = 300, .units = decibel_units},
    {"record", "FILE.npy",
     "keep the estimates as they came, each with its time, for 'ntcq eval' or --input", parse_text,
     FIELD(agent.player.record_path)},
    {0},
};

static const struct option radio_options[] = {
    {"radio-delay", "TIME",
     "from a beam's arrival at ntcq-bs until your radio uses it, unless ntcq-bs has --tick. It "
     "adds to --ahead auto, and "
     "counts in the power share that is shown",
     parse_duration, FIELD(agent.player.radio_delay)},
    {0},
};

static bool parse_arguments(struct arguments *arguments, service_parser *parse, char **argv,
                            struct error *error)
{
    const struct option_group groups[] = {
        {"Link", options, arguments},
        {"", repeat_options, &arguments->agent.link.repeat},
        {"As a service", service_options, &arguments->agent.service},
        INPUT_GROUPS("Input", &arguments->input),
        CODEC_GROUPS(&arguments->codec),
        PREDICTION_GROUPS(&arguments->codec),
        {"", radio_options, arguments},
        {0},
    };
    const struct command_line command = {
        "ntcq-ue",
        "Quantizes channel estimates, and sends them to ntcq-bs over encrypted UDP.\n"
        "It waits for the base station, and exits once the last report is acknowledged.",
        "ntcq-ue --bs 127.0.0.1:5200 --key ue1.key --input trace.npy --bits 1",
        groups,
    };

    const bool goes_on = parse(&arguments->agent.service, command, argv, error);
    arguments->input.only_checks = arguments->agent.service.only_checks;
    arguments->input.is_drained = arguments->agent.player.interval != 0;
    return goes_on;
}

static bool read_budget(const struct agent_config *config, unsigned *budget, struct error *error)
{
    struct arguments again = {0};

    if (!parse_arguments(&again, service_parse_again, config->argv, error) ||
        !settle_settings(&again.codec, shape_of(&config->link.settings),
                         is_mixture(config->link.settings.covariance), error))
        return false;
    *budget = (unsigned)budget_of(&again.codec.settings);
    return again.codec.settings.mode == config->link.settings.mode ||
           reject(error, "another mode takes a restart");
}

static bool check_record(const struct arguments *arguments, struct error *error)
{
    const struct agent_config *agent = &arguments->agent;
    const char *const inputs[] = {arguments->input.path, agent->key_path, agent->service.path,
                                  arguments->codec.covariance_path};

    for (size_t i = 0; agent->player.record_path && i < sizeof inputs / sizeof *inputs; i++)
        if (!record_file_check(agent->player.record_path, inputs[i], error))
            return false;
    return true;
}

static void run(const struct agent_config *config, struct source *source, struct error *error)
{
    if (!player_check(&config->player, source, error))
        return;
    if (!config->service.only_checks)
        agent_run(config, source, error);
    else if (address_resolve(config->base_station, ADDRESS_TO_SEND_TO, &(struct address_list){0},
                             error))
        service_finish_check(&config->service, error);
}

int main(int argc, char **argv)
{
    struct arguments arguments = {
        .agent = {.player = {.interval = INTERVAL_NOT_GIVEN, .noise_db = -INFINITY},
                  .read_budget = read_budget,
                  .argv = argv}};
    struct agent_config *config = &arguments.agent;
    struct source source = {0};
    struct error error = {0};

    (void)argc;
    signal(SIGHUP, SIG_IGN); /* until the loop watches for it */
    if (parse_arguments(&arguments, service_parse, argv, &error) &&
        check_record(&arguments, &error) && key_read(&config->link.key, config->key_path, &error) &&
        open_input(&source, arguments.input, &arguments.codec, &error) &&
        check_width(&source, &arguments.codec.settings, &error)) {
        config->link.settings = arguments.codec.settings;
        config->link.every = arguments.codec.every;
        config->player.forecast = arguments.codec.forecast;
        run(config, &source, &error);
    }
    close_input(&source, &arguments.codec);
    return log_finish(&error);
}
