/* ntcq inspect: says what a file holds, and how it would be read. */
#include <stdlib.h>

#include "cli/input_options.h"
#include "commands.h"
#include "inspection.h"
#include "recording.h"
#include "recording/reader.h"

struct arguments {
    struct source_config input;
    bool wants_json;
};

static const struct option options[] = {
    {"json", NULL, "print one JSON object", parse_switch, offsetof(struct arguments, wants_json)},
    {0},
};

void run_inspect(char **argv, struct error *error)
{
    struct arguments arguments = {0};
    const struct option_group groups[] = {
        INPUT_GROUPS("Input", &arguments.input),
        {"Output", options, &arguments},
        {0},
    };
    const struct command_line line = {
        "ntcq inspect",
        "Says what a file holds, how the other commands would read it with these options,\n"
        "how alike its neighbouring entries are along each axis, which subcarriers look\n"
        "unused, and which options to add. It also describes a recording of ntcq-bs.",
        "ntcq inspect -i trace.mat",
        groups,
    };

    if (!options_parse(&line, argv, error))
        return;
    if (is_recording(arguments.input.path)) {
        inspect_recording(arguments.input.path, arguments.wants_json, error);
        return;
    }

    struct inspection *inspection = calloc(1, sizeof *inspection);
    if (!inspection) {
        fail(error, "out of memory");
        return;
    }
    if (inspection_open(inspection, arguments.input, error))
        (arguments.wants_json ? inspection_print_json : inspection_print_text)(inspection);
    inspection_close(inspection);
    free(inspection);
}
