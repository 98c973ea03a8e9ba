/* A file as the given options read it, and as those that it suggests would. */
#ifndef TOOLS_INSPECT_INSPECTION_H
#define TOOLS_INSPECT_INSPECTION_H

#include "advice/findings.h"
#include "io/source/source.h"

#define MAX_SUGGESTIONS 3

/* The source has its findings even if it was refused. */
struct attempt {
    struct source source;
    struct error refusal;
};

struct suggestion {
    const char *option;     /* NULL ends a list */
    struct bins_text value; /* which has room for any option's */
};

struct inspection {
    struct attempt given;
    struct suggestion suggestions[MAX_SUGGESTIONS + 1];
    struct attempt suggested; /* zeroed if there is no suggestion */
};

/* Takes a zeroed struct. Fails if there is only the refusal to tell. Close it even then. */
bool inspection_open(struct inspection *inspection, struct source_config config,
                     struct error *error);

void inspection_close(struct inspection *inspection);

static inline bool attempt_is_read(const struct attempt *attempt)
{
    return attempt->refusal.status == STATUS_DONE;
}

/* The attempt that shows the most of the file. */
static inline const struct attempt *inspection_best(const struct inspection *inspection)
{
    return inspection->suggestions[0].option ? &inspection->suggested : &inspection->given;
}

/* Those that are zero, NaN or left out, and those that look like junk. */
struct bin_set attempt_unused_bins(const struct attempt *attempt);

/* Makes the text safe, since names from a file may hold anything. */
PRINTF_LIKE(2) void print_line(const char *label, const char *format, ...);

void inspection_print_text(const struct inspection *inspection);
void inspection_print_json(const struct inspection *inspection);

#endif
