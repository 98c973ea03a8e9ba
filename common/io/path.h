/* Questions about file names. */
#ifndef IO_PATH_H
#define IO_PATH_H

#include <limits.h>
#include <stdbool.h>

struct path_text {
    char text[PATH_MAX];
};

/* In either case of letters. */
bool path_has_extension(const char *path, const char *extension);

struct path_text path_directory(const char *path);

#endif
