/* Tells a sink's kind from its name. */
#include "io/sink/sink.h"

#include <fnmatch.h>

/* The first match counts. One file holds the lines of all users, so its name has no {ue}. */
static const struct kind {
    const char *pattern;
    sink_checker *check;
    sink_opener *open;
} kinds[] = {
    {"udp://*", sink_check_udp, sink_open_udp},
    {"zmq+tcp://*", sink_check_zmq, sink_open_zmq},
    {"*://*"},
    {"-", sink_check_jsonl, sink_open_jsonl},
    {"*{ue}*.jsonl"},
    {"*.jsonl", sink_check_jsonl, sink_open_jsonl},
    {"*{ue}*.npy", sink_check_npy, sink_open_npy},
    {"*{ue}*.npy[?]time", sink_check_npy, sink_open_npy},
    {0},
};

static const struct kind *find_kind(const char *name)
{
    const struct kind *kind = kinds;

    while (kind->pattern && fnmatch(kind->pattern, name, 0) != 0)
        kind++;
    return kind;
}

bool sink_check(const char *name, struct error *error)
{
    if (find_kind(name)->check)
        return find_kind(name)->check(name, error);
    return reject(
        error,
        "--output '%s': expected FILE.jsonl for all users, - for standard output, udp://HOST:PORT, "
        "zmq+tcp://HOST:PORT, or NAME-{ue}.npy, where {ue} stands for each user's id",
        name);
}

struct sink *sink_open(const char *name, struct error *error)
{
    return find_kind(name)->open(name, error);
}
