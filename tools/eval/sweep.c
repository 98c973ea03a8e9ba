/* Each point is the command line again, with one more option at its end. */
#include "sweep.h"

#include <stdlib.h>
#include <string.h>

#include "output.h"
#include "run.h"

#define LONGEST_VALUE 32

static const struct sweepable {
    const char *option;
    bool is_size; /* of the codec's reports, which most baselines do not follow */
} sweepables[] = {
    {"bits", true},   {"budget", true}, {"layers"}, {"every"},   {"group"},
    {"delay-frames"}, {"delay"},        {"loss"},   {"repeat"},  {"ahead"},
    {"forecasts"},    {"effort"},       {"prior"},  {"up-rate"}, {0},
};

struct sweep {
    const struct sweepable *swept;
    const char *list;
    size_t count;
    char **argv; /* whose last word is `word` */
    char word[2 * LONGEST_VALUE];
    char value[LONGEST_VALUE + 1];
    json_object *points;                           /* NULL for a table */
    struct method_sums last_methods[METHOD_COUNT]; /* which own their users' sums */
    bool did_predict;                              /* at the last point */
};

static bool find_option(struct sweep *sweep, const char *text, struct error *error)
{
    const size_t length = strcspn(text, "=");

    sweep->swept = sweepables;
    while (sweep->swept->option && (strlen(sweep->swept->option) != length ||
                                    strncmp(sweep->swept->option, text, length) != 0))
        sweep->swept++;
    if (!sweep->swept->option || !text[length])
        return reject(
            error,
            "--sweep '%s': expected bits, budget, layers, every, group, delay-frames, delay, "
            "loss, up-rate, repeat, ahead, forecasts, effort or prior, and its values, as in "
            "budget=60,120,240",
            text);

    sweep->list = text + length + 1;
    sweep->count = 1;
    for (const char *c = sweep->list; *c; c++)
        sweep->count += *c == ',';
    return true;
}

/* Only a value that its option takes is ever printed, and those need no quotes. */
static bool parse_point(struct sweep *sweep, size_t index, struct arguments *arguments,
                        struct error *error)
{
    const char *value = sweep->list;

    for (; index > 0; index--)
        value += strcspn(value, ",") + 1;
    value += strspn(value, " \t\n\v\f\r");

    const size_t length = strcspn(value, ",");
    if (length > LONGEST_VALUE)
        return reject(error, "--sweep: a value is over %d characters long", LONGEST_VALUE);
    snprintf(sweep->value, sizeof sweep->value, "%.*s", (int)length, value);
    snprintf(sweep->word, sizeof sweep->word, "--%s=%s", sweep->swept->option, sweep->value);
    return parse_arguments(arguments, sweep->argv, error);
}

/* Baselines that are the same at every point are run at the first alone, and handed on. Returns
 * whether the remarks on them are other than at the last point. */
static bool carry_baselines(struct sweep *sweep, struct results *results, bool skips_fixed)
{
    struct method_sums *methods = results->measurement.methods;
    bool has_changed = plan_predicts(&results->plan) != sweep->did_predict;

    for (size_t i = METHOD_FIRST_BASELINE; i < METHOD_OWN; i++) {
        struct method_sums *last = &sweep->last_methods[i];

        if (skips_fixed && !results->plan.compares[i])
            methods[i] = *last;
        else
            free(last->users);
        has_changed |= methods[i].fit.refusal != last->fit.refusal ||
                       methods[i].fit.caveat != last->fit.caveat;
        *last = methods[i];
    }
    sweep->did_predict = plan_predicts(&results->plan);
    return has_changed;
}

static bool run_point(struct sweep *sweep, size_t index, struct error *error)
{
    struct arguments arguments = {.is_first_point = index == 0};
    struct results results;
    char title[4 * LONGEST_VALUE];

    if (!parse_point(sweep, index, &arguments, error))
        return false;
    snprintf(title, sizeof title, "%s %s (%zu of %zu): ", sweep->swept->option, sweep->value,
             index + 1, sweep->count);
    arguments.title = title;
    arguments.skips_fixed_baselines =
        index > 0 && sweep->swept->is_size && !arguments.plan.has_link;

    const bool is_measured = run_once(&arguments, &results, error);
    const bool has_remarks = carry_baselines(sweep, &results, arguments.skips_fixed_baselines);
    if (is_measured && sweep->points) {
        json_object *point = results_as_json(&results);

        json_object_object_add(point, "value", json_object_new_string(sweep->value));
        json_object_array_add(sweep->points, point);
    } else if (is_measured) {
        print_table(&results, (struct table_part){sweep->swept->option, sweep->value,
                                                  arguments.wants_csv, index == 0, has_remarks});
    }
    for (size_t i = METHOD_FIRST_BASELINE; i < METHOD_OWN; i++)
        results.measurement.methods[i].users = NULL;
    run_close(&arguments, &results);
    return is_measured;
}

/* Every value is parsed before the first is measured. */
static bool run_points(struct sweep *sweep, struct error *error)
{
    for (size_t i = 0; i < sweep->count; i++)
        if (!parse_point(sweep, i, &(struct arguments){0}, error))
            return false;
    for (size_t i = 0; i < sweep->count; i++)
        if (!run_point(sweep, i, error))
            return false;
    return true;
}

void run_sweep(const struct arguments *arguments, char **argv, struct error *error)
{
    struct sweep sweep = {0};
    size_t argc = 0;

    if (!find_option(&sweep, arguments->sweeps.texts[0], error))
        return;
    while (argv[argc])
        argc++;
    sweep.argv = calloc(argc + 2, sizeof *argv);
    if (!sweep.argv) {
        fail(error, "out of memory");
        return;
    }
    memcpy(sweep.argv, argv, argc * sizeof *argv);
    sweep.argv[argc] = sweep.word;

    json_object *object = json_object_new_object();
    json_object_object_add(object, "sweep", json_object_new_string(sweep.swept->option));
    sweep.points = arguments->wants_json ? json_object_new_array() : NULL;
    json_object_object_add(object, "points", sweep.points);
    if (run_points(&sweep, error) && arguments->wants_json)
        print_json(object);
    json_object_put(object);
    for (size_t i = 0; i < METHOD_COUNT; i++)
        free(sweep.last_methods[i].users);
    free(sweep.argv);
}
