/* Matches a command line against option tables. */
#include "runtime/options.h"

#include <ctype.h>
#include <string.h>

#include "runtime/log.h"
#include "runtime/options_file.h"

/* One option as the user wrote it: -i FILE, --input FILE or --input=FILE. */
struct argument {
    const char *word;
    size_t length; /* of the word, up to any '=' */
    const char *text;
};

static bool is_named(const struct argument *argument, const struct option_group *group,
                     const struct option *option)
{
    const char *prefix = group->prefix ? group->prefix : "";
    const char *word = argument->word;

    if (argument->length == 2 && word[0] == '-')
        return option->letter == word[1];
    return argument->length == 2 + strlen(prefix) + strlen(option->name) &&
           strncmp(word, "--", 2) == 0 && strncmp(word + 2, prefix, strlen(prefix)) == 0 &&
           strncmp(word + 2 + strlen(prefix), option->name, strlen(option->name)) == 0;
}

static const struct option *find_option(const struct command_line *command,
                                        const struct argument *argument)
{
    for (const struct option_group *group = command->groups; group->options; group++)
        for (const struct option *option = group->options; option->name; option++)
            if (is_named(argument, group, option))
                return option;
    return NULL;
}

/* As against a value, which may be a negative number. */
static bool is_option(const char *word)
{
    return word[0] == '-' && !isdigit((unsigned char)word[1]);
}

/* Takes one option, and its value, from the front of *words. */
static bool take_argument(const struct command_line *command, char ***words,
                          struct argument *argument, struct error *error)
{
    const char *word = *(*words)++;
    size_t length = strcspn(word, "=");

    *argument = (struct argument){word, length, word[length] ? word + length + 1 : NULL};
    const struct option *option = find_option(command, argument);
    if (!option)
        return reject(error, "%s '%s'; see '%s --help'",
                      word[0] == '-' ? "unknown option" : "unexpected argument", word,
                      command->name);
    if (option->implied && !argument->text && (!**words || is_option(**words)))
        argument->text = option->implied;
    if (option->value && !argument->text) {
        if (!**words || strncmp(**words, "--", 2) == 0)
            return reject(error, "%s needs a value: %s %s", word, word, option->value);
        argument->text = *(*words)++;
    }
    return true;
}

static bool store(const struct option_group *group, const struct option *option, const char *text,
                  struct error *error)
{
    struct error cause = {0};

    if (option->parse(option, text, (char *)group->values + option->offset, &cause))
        return true;
    return reject(error, "--%s%s '%s': %s", group->prefix ? group->prefix : "", option->name, text,
                  cause.text);
}

const char *option_default(const struct option_group *group, const struct option *option)
{
    for (const char *const *pair = group->defaults; pair && *pair; pair += 2)
        if (strcmp(pair[0], option->name) == 0)
            return pair[1];
    return group->prefix ? NULL : option->fallback;
}

static void settle_option(const struct command_line *command, const struct option_group *group,
                          const struct option *option, char **words, struct error *error)
{
    const char *fallback = option_default(group, option);
    bool is_given = false;

    while (*words) {
        struct argument argument;

        if (take_argument(command, &words, &argument, error) &&
            is_named(&argument, group, option)) {
            store(group, option, argument.text, error);
            is_given = true;
        }
    }
    if (!is_given && command->file)
        is_given = options_store_from_file(command->file, group, option, error);

    if (is_given && group->given)
        *group->given = true;
    if (!is_given && option->is_required)
        reject(error, "--%s %s is required; see '%s --help'", option->name, option->value,
               command->name);
    if (!is_given && fallback)
        store(group, option, fallback, error);
}

static bool is_repeatable(const struct command_line *command, const struct argument *argument)
{
    for (const struct option_group *group = command->groups; group->options; group++)
        for (const struct option *option = group->options; option->name; option++)
            if (is_named(argument, group, option) && option->parse == parse_text_list)
                return true;
    return false;
}

/* Whether a later argument gives this option another value. `values` get an earlier one and the
 * last. */
static bool is_overridden(const struct command_line *command, const struct option_group *group,
                          const struct option *option, char **words, const char *values[2])
{
    struct argument argument;

    values[0] = values[1] = NULL;
    while (*words && take_argument(command, &words, &argument, &(struct error){0})) {
        const char *value = argument.text ? argument.text : "yes";

        if (!is_named(&argument, group, option) || is_repeatable(command, &argument))
            continue;
        if (!values[0] || (values[1] && strcmp(values[0], value) == 0))
            values[0] = values[1] ? values[1] : value;
        values[1] = value;
    }
    return values[0] && strcmp(values[0], values[1]) != 0;
}

static void check_single(const struct command_line *command, const struct option_group *group,
                         const struct option *option, char **words, struct error *error)
{
    const char *values[2];

    if (option->is_single && is_overridden(command, group, option, words, values))
        reject(error, "--%s is given as both '%s' and '%s', and there can be only one",
               option->name, values[0], values[1]);
}

void options_warn_of_repeats(const struct command_line *command, char **argv)
{
    const char *values[2];

    for (const struct option_group *group = command->groups; group->options; group++)
        for (const struct option *option = group->options; group->title && option->name; option++)
            if (is_overridden(command, group, option, argv + 1, values))
                log_warning("--%s%s is given more than once; '%s' counts, and '%s' is ignored",
                            group->prefix ? group->prefix : "", option->name, values[1], values[0]);
}

static bool read_any_file(const struct command_line *command, char **words, struct error *error)
{
    const char *path = NULL;

    while (*words) {
        struct argument argument;

        if (!take_argument(command, &words, &argument, error))
            return false;
        if (strcmp(find_option(command, &argument)->name, OPTION_CONFIG) != 0)
            continue;
        if (path)
            return reject(error, "--" OPTION_CONFIG " is given twice, and there can be one file");
        path = argument.text;
    }
    return !path || options_read_file(command, path, error);
}

bool options_parse(const struct command_line *command, char **argv, struct error *error)
{
    for (size_t i = 1; argv[i]; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            options_print_help(command);
            return false;
        }
        if (strcmp(argv[i], "--version") == 0) {
            options_print_version(command->name);
            return false;
        }
    }

    /* The first error stands. The rest is still taken, as it may say how to log that error. */
    if (command->file)
        read_any_file(command, argv + 1, error);
    for (const struct option_group *group = command->groups; group->options; group++) {
        for (const struct option *option = group->options; option->name; option++) {
            check_single(command, group, option, argv + 1, error);
            settle_option(command, group, option, argv + 1, error);
        }
    }
    if (error->status == STATUS_DONE && !command->defers_warnings)
        options_warn_of_repeats(command, argv);
    return error->status == STATUS_DONE;
}
