/* Users have a file each, or a stretch each of one file. */
#include "traces.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/input_options.h"
#include "runtime/log.h"

static bool has_one_for_each(const struct arguments *arguments, const struct text_list *names)
{
    return arguments->plan.has_sum_rate &&
           (names->count > 1 || strstr(names->texts[0], PATH_UE_MARK));
}

static bool check_names(const struct arguments *arguments, const char *option,
                        const struct text_list *names, struct error *error)
{
    if (names->count == 1 && !arguments->plan.has_sum_rate && strstr(names->texts[0], PATH_UE_MARK))
        log_warning("%s: " PATH_UE_MARK " stands for each user's number only with --users", option);
    else if (names->count > 1 && !arguments->plan.has_sum_rate)
        return reject(error,
                      "%s is given %zu times. Files are not joined, so put a trace's antennas in "
                      "one; or if each is a user's, pass --users %zu",
                      option, names->count, names->count);
    else if (names->count > 1 && names->count != arguments->plan.user_count)
        return reject(error, "%s is given %zu times, and --users is %u", option, names->count,
                      arguments->plan.user_count);
    return true;
}

static bool open_named(struct source *source, struct path_text *path,
                       const struct arguments *arguments, const struct text_list *names,
                       const char *variable, size_t user, struct error *error)
{
    struct source_config config = arguments->input;

    config.path = names->texts[0];
    config.variable = variable ? variable : config.variable;
    if (has_one_for_each(arguments, names) && names->count > 1) {
        config.path = names->texts[user];
    } else if (has_one_for_each(arguments, names)) {
        if (!path_for_ue(path, config.path, (uint32_t)user + 1))
            return reject(error, "%s: the name is too long", config.path);
        config.path = path->text;
    }
    return open_trace(source, config, error);
}

static bool check_shape(const struct source *source, const struct source *model,
                        struct error *error)
{
    return (source->frame.subcarrier_count == model->frame.subcarrier_count &&
            source->frame.rx_count == model->frame.rx_count &&
            shapes_match(source->frame.shape, model->frame.shape)) ||
           reject(error,
                  "%s has frames of %zu x %zu x %zu and %s of %zu x %zu x %zu (subband, rx, "
                  "antenna), and the two must be alike",
                  source->name, source->frame.subcarrier_count, source->frame.rx_count,
                  source->frame.shape.antenna_count, model->name, model->frame.subcarrier_count,
                  model->frame.rx_count, model->frame.shape.antenna_count);
}

static bool check_truth(const struct trace *trace, struct error *error)
{
    const struct source *input = &trace->input;
    const struct source *truth = &trace->truth;

    if (input->is_stream && strcmp(input->name, truth->name) == 0)
        return reject(error, "%s can be read only once, so it cannot be --truth too", input->name);
    if (input->frame_count && truth->frame_count && input->frame_count != truth->frame_count)
        return reject(error,
                      "%s has %" PRIu64 " frames and %s has %" PRIu64
                      "; --truth needs one for each of the input's",
                      truth->name, truth->frame_count, input->name, input->frame_count);
    return check_shape(truth, input, error);
}

static bool open_user(struct traces *traces, const struct arguments *arguments, size_t user,
                      struct error *error)
{
    struct trace *trace = &traces->list[user];
    struct path_text *paths = &traces->paths[2 * user];

    return open_named(&trace->input, &paths[0], arguments, &arguments->inputs, NULL, user, error) &&
           check_shape(&trace->input, &traces->list[0].input, error) &&
           (!arguments->plan.has_truth ||
            (open_named(&trace->truth, &paths[1], arguments, &arguments->truths,
                        arguments->truth_variable, user, error) &&
             check_truth(trace, error)));
}

static bool open_each(struct traces *traces, const struct arguments *arguments, struct error *error)
{
    uint64_t longest = 0;

    for (size_t user = 0; user < traces->count; user++) {
        if (!open_user(traces, arguments, user, error))
            return false;

        const uint64_t length = traces->list[user].input.frame_count;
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

static bool cut_one(struct traces *traces, const struct arguments *arguments, struct error *error)
{
    const struct trace *whole = &traces->list[0];

    if (!open_user(traces, arguments, 0, error))
        return false;

    const struct source *source = whole->truth.is_stream ? &whole->truth : &whole->input;
    traces->length = source->frame_count / traces->count;
    if (traces->length == 0)
        return reject(error, "%s: --users cuts a file into a stretch for each user, and this %s",
                      source->name,
                      source->is_stream ? "is no file" : "has fewer frames than users");
    for (size_t user = 1; user < traces->count; user++) {
        struct trace *trace = &traces->list[user];

        if (!source_fork(&trace->input, &whole->input, user * traces->length, error) ||
            (whole->truth.name &&
             !source_fork(&trace->truth, &whole->truth, user * traces->length, error)))
            return false;
    }
    return true;
}

bool traces_open(struct traces *traces, const struct arguments *arguments, struct error *error)
{
    const size_t count = arguments->plan.user_count;
    const bool has_own = has_one_for_each(arguments, &arguments->inputs);

    if (!check_names(arguments, "--input", &arguments->inputs, error) ||
        !check_names(arguments, "--truth", &arguments->truths, error))
        return false;
    if (arguments->plan.has_truth && !arguments->truth_variable && !arguments->input.is_quiet &&
        strcmp(arguments->inputs.texts[0], arguments->truths.texts[0]) == 0)
        log_warning("--truth is the input itself; name another array in it with --truth-variable");
    if (arguments->plan.has_truth && has_own != has_one_for_each(arguments, &arguments->truths))
        return reject(error,
                      "--input and --truth must both name one file, or both a file for each user");

    traces->list = calloc(count, sizeof *traces->list);
    traces->paths = calloc(2 * count, sizeof *traces->paths);
    if (!traces->list || !traces->paths)
        return fail(error, "out of memory");
    traces->count = count;
    return (arguments->plan.has_sum_rate && !has_own ? cut_one : open_each)(traces, arguments,
                                                                            error);
}

void traces_close(struct traces *traces)
{
    for (size_t user = 0; user < traces->count; user++) {
        source_close(&traces->list[user].input);
        source_close(&traces->list[user].truth);
    }
    free(traces->list);
    free(traces->paths);
}
