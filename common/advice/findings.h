/* What the opening of a source found out: for its line in the log, and for ntcq inspect. As much is
 * filled in as was reached, also after a refusal. */
#ifndef ADVICE_FINDINGS_H
#define ADVICE_FINDINGS_H

#include "advice/likeness.h"
#include "array/axes.h"
#include "array/listing.h"
#include "frame/bins.h"

#define MAX_DOUBTS 8

struct findings {
    const char *format; /* such as "a .npy file" */
    bool takes_axes;
    const char *type; /* such as "complex64" */
    struct listing listing;
    char variable[VARIABLES_SIZE]; /* that was read, or empty */

    bool has_array;
    struct array array; /* as the file has it */
    struct axes axes; /* of that array, with any rows cut up; they have no roles if it is refused */
    struct likeness likeness[MAX_AXES]; /* along those, or NaN where it was not measured */

    struct bin_set empty_bins, junk_bins;

    /* The values that options had better have, or empty. */
    char likely_variable[VARIABLES_SIZE];
    struct axes_text likely_axes;
    struct bin_set likely_bins;

    void (*on_doubt)(const char *text); /* may be NULL */
    size_t doubt_count;
    struct error doubts[MAX_DOUBTS];
    struct error late_fault; /* that ended a stream after some usable frames */
};

/* Keeps a warning that the input may be misread, and passes it on. */
PRINTF_LIKE(2) void findings_doubt(struct findings *findings, const char *format, ...);

#endif
