/* Reads a row of every user's files for each step. */
#include "play.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "eval/trial.h"
#include "io/source/frames.h"
#include "io/trace_file.h"
#include "measures/power.h"
#include "runtime/progress.h"
#include "testbed/feedback_link.h"

struct weights_file {
    struct path_text path;
    struct trace_file file;
};

struct player {
    const struct plan *plan;
    const struct arguments *arguments;
    struct traces *traces;
    struct trial *trial;
    struct weights_file *outputs; /* for each user of the group; NULL without --output */
    struct progress progress;
};

/* A fault in the file is met again when it is played. */
static bool add_power(struct mean *power, const struct source *truth, uint64_t row_count,
                      struct error *error)
{
    struct source fork;
    const bool is_open = source_fork(&fork, truth, truth->frames_read, error);

    for (; is_open && row_count > 0 && source_next(&fork, &(struct error){0}); row_count--)
        mean_add(power, power_of_entries(&fork.frame));
    source_close(&fork);
    return is_open;
}

bool find_mean_power(struct traces *traces, unsigned slot_count, double *power, struct error *error)
{
    struct mean mean = {0};

    *power = 0;
    for (size_t first = 0; first < traces->user_count; first += traces->count) {
        traces_pick(traces, first);
        for (size_t i = 0; i < traces->count; i++) {
            const struct source *truth = trace_truth(&traces->list[i]);

            if (truth->is_stream)
                return true;
            if (!add_power(&mean, truth, traces->length ? traces->length * slot_count : UINT64_MAX,
                           error))
                return false;
        }
    }
    *power = mean.count > 0 ? mean_of(mean) : 0;
    return true;
}

/* False at the end, and after an error. */
static bool read_row(const struct player *player, uint64_t row, struct error *error)
{
    const bool begins_frame = row % player->plan->slot_count == 0;

    for (size_t user = 0; user < player->traces->count; user++) {
        struct source *sources = player->traces->list[user].sources;

        if (begins_frame && !source_next(&sources[FILE_INPUT], error))
            return false;
        for (enum file_role role = FILE_TRUTH; role < ROLE_FILES; role++)
            if (sources[role].name && (begins_frame || role == FILE_TRUTH) &&
                !source_next(&sources[role], error))
                return reject(error, "%s ends after %" PRIu64 " frames, and %s has more",
                              sources[role].name, sources[role].frames_read,
                              sources[FILE_INPUT].name);
    }
    return true;
}

static bool spares_inputs(const struct player *player, const char *path, struct error *error)
{
    for (size_t user = 0; user < player->traces->count; user++) {
        for (enum file_role role = 0; role < ROLE_FILES; role++) {
            const char *name = player->traces->list[user].sources[role].name;

            if (!output_spares_input(path, name && strcmp(name, "standard input") == 0 ? "-" : name,
                                     error))
                return false;
        }
    }
    return output_spares_input(path, player->arguments->codec.covariance_path, error);
}

static bool open_outputs(const struct player *player, size_t first_user, struct error *error)
{
    const struct plan *plan = player->plan;
    const char *pattern = player->arguments->output;
    const struct array array =
        trace_array(player->traces->length * plan->slot_count, shape_of(&plan->settings), 0);

    if (player->traces->length == 0)
        return reject(error, "--output needs a file as the input, to know its length");
    if (plan->user_count > 1 && !strstr(pattern, PATH_UE_MARK))
        return reject(error, "there are %zu users, so --output needs " PATH_UE_MARK " in its name",
                      plan->user_count);
    for (size_t i = 0; i < plan->group_size; i++) {
        struct weights_file *output = &player->outputs[i];

        if (!path_for_ue(&output->path, pattern, (uint32_t)(first_user + i + 1)))
            return reject(error, "%s: the name is too long", pattern);
        if (!spares_inputs(player, output->path.text, error) ||
            !trace_file_open(&output->file, output->path.text, "W", array, error))
            return false;
    }
    return true;
}

static void play_rows(struct player *player, size_t first_user, struct error *error)
{
    const struct plan *plan = player->plan;
    const uint64_t length = player->traces->length;
    const uint64_t earlier = first_user / plan->group_size * length;

    for (uint64_t row = 0;
         (row < length * plan->slot_count || length == 0) && error->status == STATUS_DONE &&
         read_row(player, row, error) && trial_step(player->trial, error);
         row++) {
        for (size_t i = 0; player->outputs && i < plan->group_size; i++)
            trace_file_write(&player->outputs[i].file, trial_weights(player->trial, i), error);
        progress_update(&player->progress, earlier + row / plan->slot_count + 1);
    }
}

static void play_group(struct player *player, size_t first_user, struct error *error)
{
    const struct plan *plan = player->plan;

    traces_pick(player->traces, first_user);
    if ((!player->outputs || open_outputs(player, first_user, error)) &&
        trial_begin(player->trial, plan->has_link ? feedback_open_link : feedback_open_direct,
                    first_user / plan->group_size, first_user, error))
        play_rows(player, first_user, error);
    trial_end(player->trial);
    for (size_t i = 0; player->outputs && i < plan->group_size; i++) {
        if (error->status == STATUS_DONE)
            trace_file_commit(&player->outputs[i].file, error);
        trace_file_close(&player->outputs[i].file);
        player->outputs[i].file = (struct trace_file){0};
    }
}

bool play(const struct plan *plan, const struct arguments *arguments, struct traces *traces,
          struct measurement *measurement, struct error *error)
{
    struct user_frames users[NTCQ_MAX_STREAMS];
    struct player player = {
        plan, arguments, traces,
        .progress = progress_begin(traces->length * (plan->user_count / plan->group_size))};

    for (size_t i = 0; i < plan->group_size; i++) {
        struct source *sources = traces->list[i].sources;

        users[i] = (struct user_frames){sources[FILE_INPUT].name, &sources[FILE_INPUT].frame,
                                        &trace_truth(&traces->list[i])->frame,
                                        sources[FILE_BEAMS].frame.vectors};
    }
    player.progress.title = arguments->title;
    player.trial = trial_create(plan, users, measurement);
    player.outputs = arguments->output ? calloc(plan->group_size, sizeof *player.outputs) : NULL;
    if (!player.trial || (arguments->output && !player.outputs))
        fail(error, "out of memory");
    for (size_t first = 0; first < plan->user_count && error->status == STATUS_DONE;
         first += plan->group_size)
        play_group(&player, first, error);
    progress_clear(&player.progress);
    trial_destroy(player.trial);
    free(player.outputs);
    return error->status == STATUS_DONE;
}
