/* Configuration files: INI, with a line "name = value" for each option. */
#ifndef RUNTIME_CONFIG_FILE_H
#define RUNTIME_CONFIG_FILE_H

#include <stddef.h>

#include "base/error.h"

#define CONFIG_LINE_SIZE   200 /* inih's */
#define CONFIG_MAX_ENTRIES 64

struct config_entry {
    char name[CONFIG_LINE_SIZE];
    char value[CONFIG_LINE_SIZE];
    unsigned line;
};

struct config_file {
    const char *path;
    size_t count;
    struct config_entry entries[CONFIG_MAX_ENTRIES];
};

/* Sections are only headings. No message quotes the file, which may be a key file by mistake. */
bool config_file_read(struct config_file *file, const char *path, struct error *error);

#endif
