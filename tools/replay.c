/* ntcq replay: gives a recorded run's weights again, or those of another precoder or schedule. */
#include <inttypes.h>
#include <signal.h>
#include <string.h>

#include "base/text.h"
#include "commands.h"
#include "recording/replay.h"
#include "runtime/log.h"
#include "runtime/options.h"
#include "serving/options.h"

#define UNSTATED (-1000) /* no option's value */

static const struct option options[] = {
    {"input", "FILE", "from 'ntcq-bs --record', or - for standard input", parse_text, 0,
     .letter = 'i', .is_required = true, .is_single = true},
    {0},
};

static void fill_in(struct rounds_config *config, const struct rounds_config *recorded)
{
    if ((int)config->policy.weighting == UNSTATED)
        config->policy.weighting = recorded->policy.weighting;
    if ((int)config->policy.schedule == UNSTATED)
        config->policy.schedule = recorded->policy.schedule;
    if (config->policy.snr_db == UNSTATED)
        config->policy.snr_db = recorded->policy.snr_db;
    config->period = config->period == UNSTATED ? recorded->period : config->period;
    config->max_age = config->max_age == UNSTATED ? recorded->max_age : config->max_age;
    config->has_ticks = recorded->has_ticks;
}

/* A radio behind a socket would be overrun. */
static bool has_live_sink(const struct text_list *outputs)
{
    for (size_t i = 0; i < outputs->count; i++)
        if (strstr(outputs->texts[i], "://"))
            return true;
    return false;
}

static void replay(struct recording *recording, const struct serving_config *config,
                   struct error *error)
{
    struct covariances covariances = {config->covariance_path};
    struct outputs outputs = {0};

    signal(SIGPIPE, SIG_IGN);
    if (outputs_open(&outputs, &config->outputs, true, error) &&
        replay_run(recording,
                   &(struct replay_config){config->rounds, has_live_sink(&config->outputs),
                                           &covariances, &outputs},
                   error))
        log_info("replayed %.3f s with %" PRIu64 " run%s, with --precoder %s and --schedule %s",
                 in_seconds(recording->duration), recording->run_count,
                 plural(recording->run_count), precoder_names[config->rounds.policy.weighting],
                 schedule_names[config->rounds.policy.schedule]);
    outputs_close(&outputs);
    covariances_free(&covariances);
}

void run_replay(char **argv, struct error *error)
{
    static const char *const none[] = {"precoder", NULL, "schedule", NULL, "period", NULL,
                                       "max-age",  NULL, "snr",      NULL, NULL};
    const char *input = NULL;
    struct serving_config config = {.rounds = {{.weighting = (enum ntcq_weighting)UNSTATED,
                                                .schedule = (enum ntcq_schedule)UNSTATED,
                                                .snr_db = UNSTATED},
                                               UNSTATED,
                                               UNSTATED}};
    const struct option_group groups[] = {
        {"Options", options, (void *)&input},
        {"", serving_options, &config, .defaults = none},
        {"", period_options, &config, .defaults = none, .given = &config.has_period},
        {"", cell_options, &config, .defaults = none, .given = &config.has_cell_options},
        {0},
    };
    const struct command_line line = {
        "ntcq replay",
        "Runs a recording of ntcq-bs again, and puts out the same weights. Each option that\n"
        "is left out is as it was then, but for --output and --covariance. It goes as fast as\n"
        "it can, or at the run's own pace if a sink is a socket.",
        "ntcq replay -i run.rec --precoder mmse -o 'weights-{ue}.npy'",
        groups,
    };

    if (!options_parse(&line, argv, error) ||
        (config.outputs.count == 0 && !reject(error, "--output is required")))
        return;

    struct recording *recording = recording_open(input, error);
    if (!recording)
        return;
    fill_in(&config.rounds, &recording->config);
    if (serving_check(&config, input, error))
        replay(recording, &config, error);
    recording_close(recording);
}
