/* An option is declared once, in a table that gives its parsing, its --help and its line in a
 * configuration file. Python's keywords are read by the same tables. */
#ifndef BASE_OPTION_H
#define BASE_OPTION_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

#define MAX_TEXTS 16

struct option;

/* Stores `text`, which is NULL for a bare switch, in `field`.
 * An error says what is expected; the caller adds the option's name. */
typedef bool option_parser(const struct option *option, const char *text, void *field,
                           struct error *error);

struct unit {
    const char *suffix;
    double factor;
};

struct option {
    const char *name;  /* NULL ends a table */
    const char *value; /* what --help calls the value; NULL for a switch */
    const char *help;
    option_parser *parse;
    size_t offset;        /* of the field in the group's values */
    const char *fallback; /* the default, as a user would type it */
    double min, max;
    const struct unit *units;   /* ended by a NULL suffix; an empty one allows a bare number */
    const char *const *choices; /* in the order of the field's enum, ended by NULL */
    const char *implied;        /* if not NULL, the value may be left out, and is then this */
    char letter;
    bool is_required;
    bool is_single;    /* to give it two values is refused, and not just warned of */
    bool is_flag_only; /* a configuration file may not set it */
};

/* A table and the struct that it fills. Where groups fill one field, the later group wins. */
struct option_group {
    const char *title; /* NULL keeps the group out of --help */
    const struct option *options;
    void *values;
    const char *prefix;          /* before each name; such a group has no defaults */
    const char *const *defaults; /* name, value, name, value, NULL: overrides of the table's */
    bool *given;                 /* if not NULL, set when any of the options is used */
};

extern const struct unit decibel_units[];

struct text_list {
    const char *texts[MAX_TEXTS];
    size_t count;
};

option_parser parse_switch;    /* bool */
option_parser parse_text;      /* const char * */
option_parser parse_text_list; /* struct text_list: the option may be repeated */
option_parser parse_choice;    /* an enum */
option_parser parse_count;     /* unsigned, from min to max */
option_parser parse_uint64;    /* uint64_t, from min up */
option_parser parse_real;      /* double, from min to max, in one of `units` if there are any */
option_parser parse_share;     /* double, from 0 to 1, also as a percentage */
option_parser parse_duration;  /* int64_t nanoseconds, from min seconds to a day */

#endif
