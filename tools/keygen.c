/* ntcq keygen: prints new keys. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/key_file.h"
#include "commands.h"
#include "runtime/options.h"

struct arguments {
    unsigned id, count;
};

static const struct option options[] = {
    {"id", "N", "the first user's id", parse_count, offsetof(struct arguments, id),
     .max = UINT32_MAX, .is_required = true},
    {"count", "K", "how many users, with ids counting up", parse_count,
     offsetof(struct arguments, count), "1", .min = 1, .max = LINK_MAX_USERS},
    {0},
};

/* The shell has made the file, with whatever its umask allows. */
static bool make_output_private(struct error *error)
{
    struct stat status;

    if (fstat(STDOUT_FILENO, &status) != 0 || !S_ISREG(status.st_mode) ||
        !(status.st_mode & (S_IRWXG | S_IRWXO)) ||
        fchmod(STDOUT_FILENO, status.st_mode & S_IRWXU) == 0)
        return true;
    return fail(error, "others can read standard output's file, and its mode cannot be changed: %s",
                strerror(errno));
}

void run_keygen(char **argv, struct error *error)
{
    struct arguments arguments = {0};
    const struct option_group groups[] = {{"Options", options, &arguments}, {0}};
    const struct command_line line = {
        "ntcq keygen",
        "Prints a line \"ID BASE64KEY\" for each user. A UE's key file holds its own line,\n"
        "and the base station's holds them all. Keep both secret. A file that the lines are\n"
        "redirected to is made readable by its owner alone; one behind a pipe is not.",
        "ntcq keygen --id 1 > ue1.key",
        groups,
    };

    if (!options_parse(&line, argv, error) || !make_output_private(error))
        return;
    if (arguments.count - 1 > UINT32_MAX - arguments.id) {
        reject(error, "--id and --count run past the highest id, %u", UINT32_MAX);
        return;
    }

    struct key_line key;
    for (unsigned i = 0; i < arguments.count && key_line_generate(&key, arguments.id + i, error);
         i++)
        fputs(key.text, stdout);
}
