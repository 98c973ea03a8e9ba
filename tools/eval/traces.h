/* Opens the files that the command line names, for one group of users at a time. */
#ifndef TOOLS_EVAL_TRACES_H
#define TOOLS_EVAL_TRACES_H

#include "arguments.h"
#include "io/path.h"
#include "io/source/source.h"

/* One user's files. A source that is not given has no name. */
struct trace {
    struct source sources[ROLE_FILES];
    struct path_text paths[ROLE_FILES]; /* that they may be named by */
};

struct traces {
    size_t count; /* in a group */
    struct trace *list;
    size_t user_count; /* in all groups */
    uint64_t length;   /* in frames, that all have; or 0 if that is not known */
};

/* It takes a zeroed struct. Close that even if this fails. */
bool traces_open(struct traces *traces, const struct arguments *arguments, struct error *error);
void traces_close(struct traces *traces);

/* Goes to the first frame of the group that begins with this user. */
void traces_pick(struct traces *traces, size_t first_user);

static inline struct source *trace_truth(struct trace *trace)
{
    return &trace->sources[trace->sources[FILE_TRUTH].name ? FILE_TRUTH : FILE_INPUT];
}

#endif
