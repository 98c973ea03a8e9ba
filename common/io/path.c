/* Answers questions about file names. */
#include "io/path.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

bool path_has_extension(const char *path, const char *extension)
{
    size_t length = strlen(path);

    return length >= strlen(extension) &&
           strcasecmp(path + length - strlen(extension), extension) == 0;
}

struct path_text path_directory(const char *path)
{
    const char *slash = strrchr(path, '/');
    struct path_text directory = {"."};

    if (slash)
        snprintf(directory.text, sizeof directory.text, "%.*s",
                 slash == path ? 1 : (int)(slash - path), path);
    return directory;
}
