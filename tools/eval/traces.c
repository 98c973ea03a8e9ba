/* Users have a file each, an index each along an axis, or a stretch each of one file. */
#include "traces.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "advice/findings.h"
#include "base/text.h"
#include "cli/input_options.h"
#include "io/source/array_reader.h"
#include "runtime/log.h"

static const char *const option_names[ROLE_FILES] = {"--input", "--truth", "--beams"};

static bool has_one_for_each(const struct arguments *arguments, enum file_role role)
{
    const struct text_list *names = &arguments->names[role];

    return arguments->plan.group_size > 0 &&
           (names->count > 1 || strstr(names->texts[0], PATH_UE_MARK));
}

static bool check_names(const struct arguments *arguments, enum file_role role, struct error *error)
{
    const struct text_list *names = &arguments->names[role];
    const char *option = option_names[role];
    const unsigned users = arguments->plan.group_size;

    if (names->count == 1 && users == 0 && strstr(names->texts[0], PATH_UE_MARK))
        log_warning("%s: " PATH_UE_MARK " stands for each user's number only with --users", option);
    if (names->count > 1 && users == 0)
        return reject(error,
                      "%s is given %zu times. Files are not joined, so put a trace's antennas in "
                      "one; or if each is a user's, pass --users %zu",
                      option, names->count, names->count);
    if (names->count > 1 && names->count != users)
        return reject(error, "%s is given %zu times, and --users is %u", option, names->count,
                      users);
    return names->count == 0 ||
           has_one_for_each(arguments, role) == has_one_for_each(arguments, FILE_INPUT) ||
           reject(error, "--input and %s must both name one file, or both a file for each user",
                  option);
}

static bool find_path(struct trace *trace, const struct arguments *arguments, enum file_role role,
                      size_t user, const char **path, struct error *error)
{
    const struct text_list *names = &arguments->names[role];

    *path = names->texts[names->count > 1 ? user : 0];
    if (names->count > 1 || !has_one_for_each(arguments, role))
        return true;
    if (!path_for_ue(&trace->paths[role], *path, (uint32_t)user + 1))
        return reject(error, "%s: the name is too long", *path);
    *path = trace->paths[role].text;
    return true;
}

static bool check_shape(const struct source *source, const struct source *model,
                        struct error *error)
{
    const struct frame *own = &source->frame;
    const struct frame *other = &model->frame;

    if (source->user_count != model->user_count)
        return reject(error, "%s has %" PRIu64 " users and %s has %" PRIu64, source->name,
                      source->user_count, model->name, model->user_count);
    return (own->subcarrier_count == other->subcarrier_count && own->rx_count == other->rx_count &&
            shapes_match(own->shape, other->shape)) ||
           reject(error,
                  "%s has frames of %zu x %zu x %zu and %s of %zu x %zu x %zu (subband, rx, "
                  "antenna), and the two must be alike",
                  source->name, own->subcarrier_count, own->rx_count, own->shape.antenna_count,
                  model->name, other->subcarrier_count, other->rx_count,
                  other->shape.antenna_count);
}

static bool open_truth(struct trace *trace, struct source_config config,
                       const struct arguments *arguments, struct error *error)
{
    const struct source *input = &trace->sources[FILE_INPUT];
    struct source *truth = &trace->sources[FILE_TRUTH];
    const unsigned slots = arguments->plan.slot_count;

    config.variable = arguments->truth_variable ? arguments->truth_variable : config.variable;
    if (!open_trace(truth, config, error))
        return false;
    if (input->is_stream && strcmp(input->name, truth->name) == 0)
        return reject(error, "%s can be read only once, so it cannot be --truth too", input->name);
    if (input->frame_count && truth->frame_count &&
        input->frame_count * slots != truth->frame_count)
        return reject(error,
                      "%s has %" PRIu64 " frames and %s has %" PRIu64 "; with --slots %u, --truth "
                      "needs %u for each of the input's",
                      truth->name, truth->frame_count, input->name, input->frame_count, slots,
                      slots);
    return check_shape(truth, input, error);
}

/* The file has the axes that ntcq decode would give it, after any for the users. */
static bool open_beams(struct trace *trace, const char *path, struct error *error)
{
    const struct source *input = &trace->sources[FILE_INPUT];
    const struct frame_shape shape = input->frame.shape;
    struct source *beams = &trace->sources[FILE_BEAMS];
    struct error cause = {0};
    char axes[64] = "";

    TEXT_APPEND(axes, "%s%s%s%santenna", input->user_count > 1 ? "user," : "",
                input->frame_count != 1 ? "frame," : "", shape.subband_count > 1 ? "subband," : "",
                shape.layer_count > 1 ? "layer," : "");
    if (open_trace(
            beams,
            (struct source_config){path, {.axes = axes}, .takes_users = true, .is_quiet = true},
            &cause) &&
        shapes_match(beams->frame.shape, shape) && beams->user_count == input->user_count &&
        (input->is_stream || beams->frame_count == input->frame_count))
        return true;
    if (!beams->findings || !beams->findings->has_array)
        return error_is_false(error_set(error, cause.status, "--beams: %s", cause.text));
    return reject(error,
                  "--beams %s is %s %s, and must be complex with the axes %s: %" PRIu64
                  " user%s, %" PRIu64 " frames, %zu subband%s, %zu layer%s and %zu antennas",
                  path, beams->findings->type, array_shape_text(&beams->findings->array).text, axes,
                  input->user_count, plural(input->user_count), input->frame_count,
                  shape.subband_count, plural(shape.subband_count), shape.layer_count,
                  plural(shape.layer_count), shape.antenna_count);
}

static bool open_user(struct traces *traces, const struct arguments *arguments, size_t user,
                      struct error *error)
{
    struct trace *trace = &traces->list[user];
    struct source *input = &trace->sources[FILE_INPUT];
    struct source_config config = arguments->input;

    if (!find_path(trace, arguments, FILE_INPUT, user, &config.path, error) ||
        !open_trace(input, config, error) ||
        !check_shape(input, &traces->list[0].sources[FILE_INPUT], error))
        return false;
    if (arguments->plan.has_truth &&
        !(find_path(trace, arguments, FILE_TRUTH, user, &config.path, error) &&
          open_truth(trace, config, arguments, error)))
        return false;
    return arguments->names[FILE_BEAMS].count == 0 ||
           (find_path(trace, arguments, FILE_BEAMS, user, &config.path, error) &&
            open_beams(trace, config.path, error));
}

static bool open_the_others(struct traces *traces, const struct arguments *arguments,
                            struct error *error)
{
    uint64_t longest = traces->length;

    if (traces->user_count > 1)
        return reject(error,
                      "%s has several users, so it cannot be one user's file; pick one with "
                      "--user",
                      traces->list[0].sources[FILE_INPUT].name);
    for (size_t user = 1; user < traces->count; user++) {
        if (!open_user(traces, arguments, user, error))
            return false;

        const uint64_t length = traces->list[user].sources[FILE_INPUT].frame_count;
        if (length > 0 && (traces->length == 0 || length < traces->length))
            traces->length = length;
        longest = length > longest ? length : longest;
    }
    if (longest > traces->length)
        log_warning("the users' traces differ in length, so only the first %" PRIu64
                    " frames of each are measured",
                    traces->length);
    return true;
}

/* With an axis of users, traces_pick() sets where each begins. */
static bool share_the_first(struct traces *traces, unsigned slots, struct error *error)
{
    if (traces->user_count == 1)
        traces->length /= traces->count;
    for (enum file_role role = 0; role < ROLE_FILES; role++) {
        const struct source *whole = &traces->list[0].sources[role];
        const uint64_t stretch = traces->length * (role == FILE_TRUTH ? slots : 1);

        if (whole->is_stream || traces->length == 0)
            return reject(
                error, "%s: --users cuts a file into a stretch for each user, and this %s",
                whole->name, whole->is_stream ? "is no file" : "has fewer frames than users");
        for (size_t user = 1; whole->name && user < traces->count; user++)
            if (!source_fork(&traces->list[user].sources[role], whole, user * stretch, error))
                return false;
    }
    return true;
}

bool traces_open(struct traces *traces, const struct arguments *arguments, struct error *error)
{
    const struct text_list *names = arguments->names;
    const size_t count = arguments->plan.group_size ? arguments->plan.group_size : 1;

    for (enum file_role role = 0; role < ROLE_FILES; role++)
        if (!check_names(arguments, role, error))
            return false;
    if (arguments->plan.has_truth && !arguments->truth_variable && !arguments->input.is_quiet &&
        strcmp(names[FILE_INPUT].texts[0], names[FILE_TRUTH].texts[0]) == 0)
        log_warning("--truth is the input itself; name another array in it with --truth-variable");

    traces->list = calloc(count, sizeof *traces->list);
    if (!traces->list)
        return fail(error, "out of memory");
    traces->count = count;
    if (!open_user(traces, arguments, 0, error))
        return false;
    traces->user_count = traces->list[0].sources[FILE_INPUT].user_count;
    traces->length = traces->list[0].sources[FILE_INPUT].frame_count;
    if (arguments->plan.group_size > 0 &&
        !(has_one_for_each(arguments, FILE_INPUT)
              ? open_the_others(traces, arguments, error)
              : share_the_first(traces, arguments->plan.slot_count, error)))
        return false;
    traces->user_count = traces->user_count > 1 ? traces->user_count : count;
    return true;
}

void traces_pick(struct traces *traces, size_t first_user)
{
    for (size_t i = 0; i < traces->count; i++)
        for (enum file_role role = 0; role < ROLE_FILES; role++)
            if (traces->list[i].sources[role].user_count > 1)
                source_pick_user(&traces->list[i].sources[role], first_user + i);
}

void traces_close(struct traces *traces)
{
    for (size_t user = 0; user < traces->count; user++)
        for (enum file_role role = 0; role < ROLE_FILES; role++)
            source_close(&traces->list[user].sources[role]);
    free(traces->list);
}
