/* ntcq-bs: tracks each user's feedback and puts out its beamformers. */
#include <signal.h>

#include "agent.h"
#include "io/sink/record_file.h"
#include "link/bs.h"

#define SECONDS_TEXT(macro) QUOTED(macro) "s"
#define FIELD(name)         offsetof(struct agent_config, name)

static const struct option options[] = {
    {"listen", "HOST:PORT", "the UDP address to serve; port 0 takes a free one", parse_text,
     FIELD(listen), .is_required = true},
    {"keys", "FILE", "a line from 'ntcq keygen' for each user; SIGHUP reads it again", parse_text,
     FIELD(keys_path), .is_required = true},
    {"expire", "TIME", "drop the state of a user that has been silent for this long",
     parse_duration, FIELD(expiry), SECONDS_TEXT(LINK_DEFAULT_EXPIRY_SECONDS), .min = 2},
    {"threads", "N",
     "the most threads for small reports, and as many for large ones; 0 is one for each core",
     parse_count, FIELD(thread_count), "0", .max = WORKERS_MAX_THREADS},
    {"record", "FILE",
     "keep every report and tick there, and no key, for 'ntcq replay'; --output may then be left "
     "out",
     parse_text, FIELD(record_path)},
    {"tick", "TIME|URL",
     "give weights for every slot: at this period on the host's clock, or for each int64 of "
     "nanoseconds that the radio sends to udp://HOST:PORT",
     parse_ticks, FIELD(ticks), .min = 1e-4},
    {0},
};

static bool settle(struct agent_config *config, struct error *error)
{
    struct serving_config *serving = &config->serving;
    const char *const inputs[] = {config->keys_path, serving->covariance_path,
                                  config->service.path};

    serving->rounds.has_ticks = config->ticks.period > 0 || config->ticks.address;
    if (!config->record_path && serving->outputs.count == 0)
        return reject(error,
                      "--output is required, unless there is --record; see 'ntcq-bs --help'");
    for (size_t i = 0; config->record_path && i < sizeof inputs / sizeof *inputs; i++)
        if (!record_file_check(config->record_path, inputs[i], error))
            return false;
    return serving_check(serving, config->keys_path, error);
}

int main(int argc, char **argv)
{
    struct agent_config config = {0};
    struct error error = {0};
    const struct option_group groups[] = {
        {"Options", options, &config},
        {"", serving_options, &config.serving},
        {"As a service", service_options, &config.service},
        {"With --precoder, --schedule or --tick", period_options, &config.serving,
         .given = &config.serving.has_period},
        {"", cell_options, &config.serving, .given = &config.serving.has_cell_options},
        {0},
    };
    const struct command_line command = {
        "ntcq-bs",
        "Receives channel feedback from ntcq-ue, and puts out each user's beamformers.\n"
        "Each user states its own codec settings. SIGINT or SIGTERM stops it.",
        "ntcq-bs --listen 0.0.0.0:5200 --keys users.keys --output 'beams-{ue}.npy'",
        groups,
    };

    (void)argc;
    signal(SIGHUP, SIG_IGN); /* until the loop watches for it */
    if (service_parse(&config.service, command, argv, &error) && settle(&config, &error))
        agent_run(&config, &error);
    return log_finish(&error);
}
