/* Both kinds of file have a line for each time, and may have blank lines and # comments. */
#include "cli/network_files.h"

#include <stdlib.h>
#include <string.h>

#include "base/unicode.h"
#include "runtime/input_file.h"

#define MOST_TRACE_BYTES  (256 << 20)
#define MOST_SCRIPT_BYTES (16 << 20)
#define MOST_STEPS        100000
#define MOST_MILLISECONDS 86400000

#define FIELD(name) offsetof(struct impairment, name)

const struct option network_file_options[] = {
    {"trace", "FILE",
     "a recorded link in Mahimahi's format: each line is a millisecond at which 1,500 bytes may "
     "leave. It repeats, and each user has its own offset",
     parse_text, FIELD(trace_path)},
    {"script", "FILE",
     "conditions that change: each line is a time and some of the options above, as in "
     "'2s --loss 30% --up-delay 20ms'",
     parse_text, FIELD(script_path)},
    {0},
};

struct reading {
    char *rest, *line; /* of the text, and of the line in hand */
    size_t number;
    struct error cause;
};

/* NULL at the end of the line. */
static char *take_word(struct reading *reading)
{
    char *word = reading->line + spaces_length(reading->line);
    char *end = word;

    while (*end && !space_length(end))
        end++;
    reading->line = end + space_length(end);
    *end = '\0';
    return *word ? word : NULL;
}

/* The first word of the next line that has one, or NULL at the end or after an error. */
static char *take_line(struct reading *reading)
{
    char *word = NULL;

    while (!word && *reading->rest && reading->cause.status == STATUS_DONE) {
        reading->line = input_file_take_line(&reading->rest);
        reading->line[strcspn(reading->line, "#")] = '\0';
        reading->number++;
        word = take_word(reading);
    }
    return word;
}

static size_t most_lines(const char *text)
{
    size_t count = 1;

    for (; *text; text++)
        count += *text == '\n' || *text == '\r';
    return count;
}

/* Returns the result, or frees it if there was an error. */
static void *conclude(const struct reading *reading, void *result, const char *name,
                      struct error *error)
{
    if (!result)
        fail(error, "out of memory");
    else if (reading->cause.status == STATUS_DONE)
        return result;
    else
        reject(error, "%s, line %zu: %s", name, reading->number + !reading->number,
               reading->cause.text);
    free(result);
    return NULL;
}

struct grants *parse_trace(char *text, const char *name, struct error *error)
{
    struct grants *grants = calloc(1, sizeof *grants + most_lines(text) * sizeof(uint32_t));
    struct reading reading = {text};
    unsigned long last = 0;

    for (const char *word; grants && (word = take_line(&reading));) {
        const unsigned long time = strtoul(word, NULL, 10);

        if (word[strspn(word, "0123456789")] || time > MOST_MILLISECONDS || take_word(&reading))
            reject(&reading.cause, "expected one whole number of milliseconds, of up to a day");
        else if (time < last)
            reject(&reading.cause, "%lu comes after %lu, and the times must not fall", time, last);
        grants->milliseconds[grants->count++] = (uint32_t)(last = time);
    }
    if (last == 0)
        reject(&reading.cause, "the trace ends with no time over 0, so it cannot repeat");
    return conclude(&reading, grants, name, error);
}

static const struct option *find_option(const char *name)
{
    for (const struct option *option = impairment_options; option->name; option++)
        if (strcmp(option->name, name) == 0 && option->offset != FIELD(outages))
            return option;
    return NULL;
}

/* As on the command line, one way's option overrides the plain one. `is_own` marks those set so. */
static bool take_option(struct reading *reading, char *word, struct step *step,
                        enum direction direction, bool is_alone, bool *is_own)
{
    static const char *const prefixes[DIRECTION_COUNT] = {"up-", "down-"};
    const char *name = strsep(&word, "=");
    const char *value = word ? word : take_word(reading);
    const char *plain = name + strspn(name, "-");
    const bool is_for_this = strncmp(plain, prefixes[direction], strlen(prefixes[direction])) == 0;
    const bool is_for_other =
        strncmp(plain, prefixes[!direction], strlen(prefixes[!direction])) == 0;
    const struct option *option =
        find_option(is_for_this || is_for_other ? strchr(plain, '-') + 1 : plain);
    struct impairment changed = step->impairment;
    struct error cause = {0};

    if (!option)
        return reject(&reading->cause, "'%.40s' is no option that a script can change%s", name,
                      strstr(name, "outage")
                          ? "; an outage is --loss 100%, and a later line that ends it"
                          : "");
    if (is_for_other && is_alone)
        return reject(&reading->cause, "%s is for the other way than this script", name);
    if (!value)
        return reject(&reading->cause, "%s needs a value", name);
    if (!option->parse(option, value, (char *)&changed + option->offset, &cause))
        return reject(&reading->cause, "%s '%.40s': %s", name, value, cause.text);
    if (is_for_this || !(is_for_other || is_own[option->offset]))
        step->impairment = changed;
    is_own[option->offset] |= is_for_this;
    return true;
}

struct script *parse_script(char *text, const char *name, const struct impairment *first,
                            enum direction direction, bool is_alone, struct error *error)
{
    const size_t lines = most_lines(text);
    struct script *script =
        calloc(1, sizeof *script + (lines < MOST_STEPS ? lines : MOST_STEPS) * sizeof(struct step));
    struct reading reading = {text};
    struct step step = {0, *first};

    for (char *word; script && (word = take_line(&reading));) {
        const int64_t before = step.from;
        bool is_own[sizeof *first] = {0};
        struct error cause = {0};

        if (!parse_duration(&(struct option){0}, word, &step.from, &cause))
            reject(&reading.cause, "a line begins with a time, and not '%.40s': %s", word,
                   cause.text);
        else if (step.from < before)
            reject(&reading.cause, "its time is before the last line's");
        else if (script->count == MOST_STEPS)
            reject(&reading.cause, "a script has at most %d lines", MOST_STEPS);
        while (reading.cause.status == STATUS_DONE && (word = take_word(&reading)))
            take_option(&reading, word, &step, direction, is_alone, is_own);
        if (impairment_check(&step.impairment))
            reject(&reading.cause, "%s", impairment_check(&step.impairment));
        if (reading.cause.status == STATUS_DONE)
            script->steps[script->count++] = step;
    }
    if (script && script->count == 0)
        reject(&reading.cause, "the script ends before any time and options");
    return conclude(&reading, script, name, error);
}

bool network_scripts_read(struct network_config *config, struct error *error)
{
    struct script *scripts[DIRECTION_COUNT] = {0};
    struct impairment *ways = config->impairments;
    bool is_read = true;

    for (enum direction way = 0; is_read && way < DIRECTION_COUNT; way++) {
        const char *path = ways[way].script_path;
        struct input_file file = {0};

        is_read = !path || (input_file_read_text(&file, path, "script", MOST_SCRIPT_BYTES, error) &&
                            (scripts[way] = parse_script((char *)file.bytes, path, &ways[way], way,
                                                         path != ways[!way].script_path, error)));
        free(file.bytes);
    }
    for (enum direction way = 0; way < DIRECTION_COUNT; way++) {
        free(is_read ? ways[way].script : scripts[way]);
        ways[way].script = is_read ? scripts[way] : ways[way].script;
    }
    return is_read;
}

bool network_files_read(struct network_config *config, struct error *error)
{
    bool is_read = true;

    for (struct impairment *way = config->impairments;
         is_read && way < config->impairments + DIRECTION_COUNT; way++) {
        struct input_file file = {0};

        is_read = !way->trace_path ||
                  (input_file_read_text(&file, way->trace_path, "trace", MOST_TRACE_BYTES, error) &&
                   (way->grants = parse_trace((char *)file.bytes, way->trace_path, error)));
        free(file.bytes);
    }
    return is_read && network_scripts_read(config, error);
}

void network_files_free(struct network_config *config)
{
    for (enum direction way = 0; way < DIRECTION_COUNT; way++) {
        free(config->impairments[way].grants);
        free(config->impairments[way].script);
    }
}
