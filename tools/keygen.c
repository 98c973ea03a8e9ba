/* ntcq keygen: prints new keys. */
#include <stdio.h>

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

void run_keygen(int argc, char **argv, struct error *error)
{
    struct arguments arguments = {0};
    const struct option_group groups[] = {{"Options", options, &arguments}, {0}};
    const struct command_line line = {
        "ntcq keygen",
        "Prints a line \"ID BASE64KEY\" for each user. A UE's key file holds its own line,\n"
        "and the base station's holds them all. Keep both secret.",
        "ntcq keygen --id 1 | tee ue1.key >> users.keys",
        groups,
    };

    if (!options_parse(&line, argc, argv, error))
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
