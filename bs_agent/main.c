/* ntcq-bs: tracks each user's feedback and puts out its beamformers. */
#include <signal.h>
#include <string.h>

#include "agent.h"
#include "io/output_file.h"
#include "link/bs.h"

#define SECONDS_TEXT(macro) QUOTED(macro) "s"
#define FIELD(name)         offsetof(struct agent_config, name)

static const struct option options[] = {
    {"listen", "HOST:PORT", "the UDP address to serve; port 0 takes a free one", parse_text,
     FIELD(listen), .is_required = true},
    {"keys", "FILE", "a line from 'ntcq keygen' for each user; SIGHUP reads it again", parse_text,
     FIELD(keys_path), .is_required = true},
    {"output", "SINK",
     "where beams go: FILE.jsonl, - for JSON Lines on standard output, NAME-{ue}.npy, "
     "udp://HOST:PORT or zmq+tcp://HOST:PORT. The last two send protobuf, or with ?raw,ue=ID one "
     "user's complex64, or with ?raw,ci16,ue=ID its 16-bit integers, where 32767 is 1. "
     "NAME-{ue}.npy?time has each row's times. It may be "
     "repeated",
     parse_text_list, FIELD(outputs), .letter = 'o', .is_required = true},
    {"covariance", "FILE",
     "the matrix or mixture for users that encode with one: R.npy for all, or R-{ue}.npy for each",
     parse_text, FIELD(covariance_path)},
    {"expire", "TIME", "drop the state of a user that has been silent for this long",
     parse_duration, FIELD(expiry), SECONDS_TEXT(LINK_DEFAULT_EXPIRY_SECONDS), .min = 2},
    {"threads", "N",
     "the most threads for small reports, and as many for large ones; 0 is one for each core",
     parse_count, FIELD(thread_count), "0", .max = WORKERS_MAX_THREADS},
    {"precoder", "NAME",
     "matched gives each user's own beam; zf and rzf null the users at each other, and mmse heeds "
     "their strengths and errors in that",
     parse_choice, FIELD(precoding.policy.weighting), "matched", .choices = precoder_names},
    {"schedule", "NAME", SCHEDULE_HELP, parse_choice, FIELD(precoding.policy.schedule), "all",
     .choices = schedule_names},
    {"tick", "TIME|URL",
     "give weights for every slot: at this period on the host's clock, or for each int64 of "
     "nanoseconds that the radio sends to udp://HOST:PORT",
     parse_ticks, FIELD(ticks), .min = 1e-4},
    {0},
};

static const struct option round_options[] = {
    {"period", "TIME", "without --tick, the time between rounds of weights", parse_duration,
     FIELD(precoding.period), "5ms", .min = 1e-4},
    {0},
};

static const struct option cell_options[] = {
    {"max-age", "TIME", "leave a user out once its last beam is this old", parse_duration,
     FIELD(precoding.max_age), DEFAULT_MAX_AGE, .min = 1e-4},
    {"snr", "DB",
     "the total power over the noise, without the array's gain, for a user whose estimates have a "
     "mean power of 1; rzf takes every user to have it",
     parse_real, FIELD(precoding.policy.snr_db), "10dB", .min = -300, .max = 300,
     .units = decibel_units},
    {0},
};

struct given {
    bool period, cell;
};

static bool settle_precoder(struct agent_config *agent, struct given given, struct error *error)
{
    struct rounds_config *config = &agent->precoding;

    config->has_ticks = agent->ticks.period > 0 || agent->ticks.address;
    if (given.period && config->has_ticks)
        return reject(error, "give either --period or --tick, which has a round for each slot");
    if ((given.period || given.cell) && !has_rounds(config))
        return reject(error, "--period, --max-age and --snr need --tick, or another --precoder or "
                             "--schedule than matched and all");
    return config->period <= config->max_age || config->has_ticks ||
           reject(error, "--period is over --max-age, so users would be left out between rounds");
}

/* A pattern with PATH_UE_MARK is compared as a name, since its files may not exist yet. */
static bool check_outputs(const struct agent_config *config, struct error *error)
{
    for (size_t i = 0; i < config->outputs.count; i++) {
        const char *output = config->outputs.texts[i];

        if (!output_spares_input(output, config->keys_path, error) ||
            !output_spares_input(output, config->covariance_path, error))
            return false;
        if (config->covariance_path && strstr(output, PATH_UE_MARK) &&
            paths_are_one_file(output, config->covariance_path))
            return reject(error, "--output and --covariance name the same files");
    }
    return true;
}

int main(int argc, char **argv)
{
    struct agent_config config = {0};
    struct error error = {0};
    struct given given = {0};
    const struct option_group groups[] = {
        {"Options", options, &config},
        {"As a service", service_options, &config.service},
        {"With --precoder, --schedule or --tick", round_options, &config, .given = &given.period},
        {"", cell_options, &config, .given = &given.cell},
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
    if (service_parse(&config.service, command, argv, &error) &&
        settle_precoder(&config, given, &error) && check_outputs(&config, &error))
        agent_run(&config, &error);
    return log_finish(&error);
}
