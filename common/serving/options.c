/* Declares where the weights go and how they are made, and checks that the options fit together. */
#include "serving/options.h"

#include <string.h>

#include "io/output_file.h"
#include "io/sink/outputs.h"

#define FIELD(name) offsetof(struct serving_config, name)

const struct option serving_options[] = {
    {"output", "SINK",
     "where beams go: FILE.jsonl, - for JSON Lines on standard output, NAME-{ue}.npy, "
     "udp://HOST:PORT or zmq+tcp://HOST:PORT. The last two send protobuf, or with ?raw,ue=ID one "
     "user's complex64, or with ?raw,ci16,ue=ID its 16-bit integers, where 32767 is 1. "
     "NAME-{ue}.npy?time has each row's times. It may be "
     "repeated",
     parse_text_list, FIELD(outputs), .letter = 'o'},
    {"covariance", "FILE",
     "the matrix or mixture for users that encode with one: R.npy for all, or R-{ue}.npy for each",
     parse_text, FIELD(covariance_path)},
    {"precoder", "NAME",
     "matched gives each user's own beam; zf and rzf null the users at each other, and mmse heeds "
     "their strengths and errors in that",
     parse_choice, FIELD(rounds.policy.weighting), "matched", .choices = precoder_names},
    {"schedule", "NAME", SCHEDULE_HELP, parse_choice, FIELD(rounds.policy.schedule), "all",
     .choices = schedule_names},
    {0},
};

const struct option period_options[] = {
    {"period", "TIME", "without --tick, the time between rounds of weights", parse_duration,
     FIELD(rounds.period), "5ms", .min = 1e-4},
    {0},
};

const struct option cell_options[] = {
    {"max-age", "TIME", "leave a user out once its last beam is this old", parse_duration,
     FIELD(rounds.max_age), DEFAULT_MAX_AGE, .min = 1e-4},
    {"snr", "DB",
     "the total power over the noise, without the array's gain, for a user whose estimates have a "
     "mean power of 1; rzf takes every user to have it",
     parse_real, FIELD(rounds.policy.snr_db), "10dB", .min = -MOST_SNR_OPTION,
     .max = MOST_SNR_OPTION, .units = decibel_units},
    {0},
};

static bool check_rounds(const struct serving_config *config, struct error *error)
{
    const struct rounds_config *rounds = &config->rounds;

    if (config->has_period && rounds->has_ticks)
        return reject(error,
                      "--period is for a run without --tick, which has a round for each slot");
    if ((config->has_period || config->has_cell_options) && !has_rounds(rounds))
        return reject(error, "--period, --max-age and --snr need --tick, or another --precoder or "
                             "--schedule than matched and all");
    return rounds->period <= rounds->max_age || rounds->has_ticks ||
           reject(error, "--period is over --max-age, so users would be left out between rounds");
}

/* A pattern with PATH_UE_MARK is compared as a name, since its files may not exist yet. */
bool serving_check(const struct serving_config *config, const char *input, struct error *error)
{
    for (size_t i = 0; i < config->outputs.count; i++) {
        const char *output = config->outputs.texts[i];

        if (!output_spares_input(output, input, error) ||
            !output_spares_input(output, config->covariance_path, error))
            return false;
        if (config->covariance_path && strstr(output, PATH_UE_MARK) &&
            paths_are_one_file(output, config->covariance_path))
            return reject(error, "--output and --covariance name the same files");
    }
    return check_rounds(config, error) && outputs_check(&config->outputs, error);
}
