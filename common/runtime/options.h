/* Command lines, matched against tables of options. */
#ifndef RUNTIME_OPTIONS_H
#define RUNTIME_OPTIONS_H

#include "base/option.h"
#include "runtime/config_file.h"

#define OPTION_CONFIG "config" /* names the file, for a command that has one */

struct command_line {
    const char *name;
    const char *summary;
    const char *example;
    const struct option_group *groups; /* ended by one with no options */
    struct config_file *file;          /* room for one, which texts will point into; or NULL */
    bool defers_warnings;
};

/* False if the program should stop: after an error, or with none after --help or --version. */
bool options_parse(const struct command_line *command, char **argv, struct error *error);

/* Of each option that is given with two values, of which the last counts. options_parse() does this
 * itself, unless it is deferred. */
void options_warn_of_repeats(const struct command_line *command, char **argv);

const char *option_default(const struct option_group *group, const struct option *option);
void options_print_help(const struct command_line *command);
void options_print_version(const char *name);

#endif
