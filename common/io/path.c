/* Answers questions about file names. */
#include "io/path.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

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

struct path_text path_with_ending(const char *path, const char *ending)
{
    struct path_text result;

    snprintf(result.text, sizeof result.text, "%.*s%s", (int)(strlen(path) - strlen(ending)), path,
             ending);
    return result;
}

static bool have_one_inode(const char *a, const char *b)
{
    struct stat first;
    struct stat second;

    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino && !S_ISCHR(first.st_mode);
}

static const char *output_path(const char *name)
{
    return strcmp(name, "-") == 0 ? "/dev/stdout" : name;
}

bool paths_are_one_file(const char *a, const char *b)
{
    return have_one_inode(output_path(a), output_path(b)) ||
           (strcmp(basename(a), basename(b)) == 0 && strncmp(a, "/dev/", strlen("/dev/")) != 0 &&
            have_one_inode(path_directory(a).text, path_directory(b).text));
}

struct path_text path_beside_program(const char *program)
{
    char self[PATH_MAX] = "";
    struct path_text path;

    if (readlink("/proc/self/exe", self, sizeof self - 1) < 0)
        snprintf(self, sizeof self, "%s", program_invocation_name);
    snprintf(path.text, sizeof path.text, "%.*s/%s", PATH_MAX / 2, path_directory(self).text,
             program);
    return path;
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
