/* The part of options_parse() that takes options from a configuration file. */
#ifndef RUNTIME_OPTIONS_FILE_H
#define RUNTIME_OPTIONS_FILE_H

#include "runtime/options.h"

/* Reads the command's file, and checks that each entry names an option that a file may set. */
bool options_read_file(const struct command_line *command, const char *path, struct error *error);

/* Stores what the file says of one option, and returns whether it says anything. */
bool options_store_from_file(const struct config_file *file, const struct option_group *group,
                             const struct option *option, struct error *error);

#endif
