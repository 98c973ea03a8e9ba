/* Answers questions about file names. */
#include "io/path.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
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

const char *path_temporary_directory(void)
{
    const char *directory = getenv("TMPDIR");

    return directory && *directory ? directory : "/tmp";
}

bool path_for_ue(struct path_text *path, const char *pattern, uint32_t ue)
{
    size_t used = 0;

    for (const char *mark; (mark = strstr(pattern, PATH_UE_MARK));
         pattern = mark + strlen(PATH_UE_MARK)) {
        used += (size_t)snprintf(path->text + used, sizeof path->text - used, "%.*s%" PRIu32,
                                 (int)(mark - pattern), pattern, ue);
        if (used >= sizeof path->text)
            return false;
    }
    return (size_t)snprintf(path->text + used, sizeof path->text - used, "%s", pattern) <
           sizeof path->text - used;
}
