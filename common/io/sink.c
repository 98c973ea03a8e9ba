/* Tells a sink's kind from its name. */
#include "io/sink.h"

#include <fnmatch.h>

/* The first match counts. One file holds the lines of all users, so its name has no {ue}. */
static const struct {
    const char *pattern;
    sink_opener *open;
} kinds[] = {
    {"udp://*", sink_open_udp},    {"zmq+tcp://*", sink_open_zmq}, {"*://*", NULL},
    {"-", sink_open_jsonl},        {"*{ue}*.jsonl", NULL},         {"*.jsonl", sink_open_jsonl},
    {"*{ue}*.npy", sink_open_npy},
};

sink_opener *sink_find_opener(const char *name, struct error *error)
{
    size_t i = 0;

    while (i < sizeof kinds / sizeof *kinds && fnmatch(kinds[i].pattern, name, 0) != 0)
        i++;
    if (i < sizeof kinds / sizeof *kinds && kinds[i].open)
        return kinds[i].open;

    reject(
        error,
        "--output '%s': expected FILE.jsonl for all users, - for standard output, udp://HOST:PORT, "
        "zmq+tcp://HOST:PORT, or NAME-{ue}.npy, where {ue} stands for each user's id",
        name);
    return NULL;
}
