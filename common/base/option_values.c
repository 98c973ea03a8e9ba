/* Parses the values of options: counts, choices, and numbers with units. */
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/nanoseconds.h"
#include "base/option.h"
#include "base/text.h"

#define MAX_DURATION_SECONDS 86400

const struct unit decibel_units[] = {{"dB", 1}, {"", 1}, {0}};

struct word_list {
    char text[256];
};

/* Builds "a, b or c". */
static void list_word(struct word_list *list, const char *word, bool is_last)
{
    const char *joint = is_last ? " or " : ", ";

    TEXT_APPEND(list->text, "%s%s", list->text[0] ? joint : "", word);
}

bool parse_switch(const struct option *option, const char *text, void *field, struct error *error)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};

    (void)option;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (strcasecmp(text ? text : "yes", words[i]) == 0) {
            *(bool *)field = i % 2;
            return true;
        }
    }
    return reject(error, "expected yes or no");
}

bool parse_text(const struct option *option, const char *text, void *field, struct error *error)
{
    *(const char **)field = text;
    return *text || reject(error, "expected %s, and not an empty word", option->value);
}

bool parse_text_list(const struct option *option, const char *text, void *field,
                     struct error *error)
{
    struct text_list *list = field;

    if (list->count == MAX_TEXTS)
        return reject(error, "at most %d can be given", MAX_TEXTS);
    return parse_text(option, text, &list->texts[list->count++], error);
}

bool parse_choice(const struct option *option, const char *text, void *field, struct error *error)
{
    struct word_list choices = {""};

    for (unsigned i = 0; option->choices[i]; i++) {
        if (strcmp(text, option->choices[i]) == 0) {
            *(unsigned *)field = i;
            return true;
        }
        list_word(&choices, option->choices[i], !option->choices[i + 1]);
    }
    return reject(error, "expected %s", choices.text);
}

static bool read_whole(const char *text, uint64_t *value)
{
    char *end;

    errno = 0;
    *value = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && !*end && errno == 0;
}

bool parse_count(const struct option *option, const char *text, void *field, struct error *error)
{
    uint64_t value;

    if (!read_whole(text, &value) || (double)value < option->min || (double)value > option->max)
        return reject(error, "expected a whole number from %.0f to %.0f", option->min, option->max);
    *(unsigned *)field = (unsigned)value;
    return true;
}

bool parse_uint64(const struct option *option, const char *text, void *field, struct error *error)
{
    uint64_t *value = field;

    if (!read_whole(text, value) || (double)*value < option->min)
        return reject(error, "expected a whole number, %.0f or more", option->min);
    return true;
}

/* Zero needs no unit. */
static bool read_real(const char *text, const struct unit *units, double *value,
                      struct error *error)
{
    struct word_list suffixes = {""};
    char *end;

    *value = strtod(text, &end);
    bool is_number = end != text && isfinite(*value);
    if (is_number && !*end && (!units || *value == 0))
        return true;

    for (const struct unit *unit = units; unit && unit->suffix; unit++) {
        if (is_number && strcmp(end + strspn(end, " "), unit->suffix) == 0) {
            *value *= unit->factor;
            return true;
        }
        if (*unit->suffix)
            list_word(&suffixes, unit->suffix, !unit[1].suffix);
    }
    return reject(error, "expected a number%s%s", units ? " followed by " : "", suffixes.text);
}

bool parse_real(const struct option *option, const char *text, void *field, struct error *error)
{
    double *value = field;

    if (!read_real(text, option->units, value, error))
        return false;
    if (*value < option->min || *value > option->max)
        return reject(error, "expected %g to %g%s", option->min, option->max,
                      option->units ? option->units->suffix : "");
    return true;
}

bool parse_share(const struct option *option, const char *text, void *field, struct error *error)
{
    static const struct unit units[] = {{"", 1}, {"%", 0.01}, {0}};
    struct error cause = {0};
    double *value = field;

    (void)option;
    if (!read_real(text, units, value, &cause) || *value < 0 || *value > 1)
        return reject(error, "expected 0%% to 100%%, or a fraction from 0 to 1");
    return true;
}

bool parse_duration(const struct option *option, const char *text, void *field, struct error *error)
{
    static const struct unit units[] = {{"us", 1e-6}, {"ms", 1e-3}, {"s", 1}, {"min", 60}, {0}};
    double seconds;

    if (!read_real(text, units, &seconds, error))
        return false;
    if (round(seconds * SECOND) < round(option->min * SECOND) || seconds > MAX_DURATION_SECONDS)
        return reject(error, "expected %gs to %ds", option->min, MAX_DURATION_SECONDS);
    *(int64_t *)field = llround(seconds * SECOND);
    return true;
}
