/* Opens the traces that the command line names, one for each user. */
#ifndef TOOLS_EVAL_TRACES_H
#define TOOLS_EVAL_TRACES_H

#include "arguments.h"
#include "io/path.h"

struct traces {
    size_t count;
    struct trace *list;
    struct path_text *paths; /* that the sources are named by: each user's input, and its truth */
    uint64_t length;         /* that all have, or 0 if that is not known */
};

/* It takes a zeroed struct. Close that even if this fails. */
bool traces_open(struct traces *traces, const struct arguments *arguments, struct error *error);
void traces_close(struct traces *traces);

#endif
