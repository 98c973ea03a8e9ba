/* What the user says of a source. */
#ifndef IO_SOURCE_CONFIG_H
#define IO_SOURCE_CONFIG_H

#include <stdbool.h>

#include "ntcq.h"

#define SOURCE_MAX_SUBCARRIERS NTCQ_MAX_SUBCARRIERS
#define SOURCE_MAX_ENTRIES     NTCQ_MAX_ENTRIES /* in a frame, over all its axes */

enum source_content {
    CONTENT_TRACE,
    CONTENT_MATRIX,   /* it must be square, and may be real */
    CONTENT_MATRICES, /* whose axes are named */
};

/* How a beam f is received: as y = h^H f, unless the estimates are for y = h^T f. */
enum convention { CONVENTION_UNSTATED, CONVENTION_HERMITIAN, CONVENTION_TRANSPOSE };

/* What the user did not say is 0 or NULL. */
struct source_config {
    const char *path; /* "-" is standard input */
    unsigned antenna_count;
    unsigned min_antennas, max_antennas;
    enum source_content content;
    unsigned subcarrier_count;
    unsigned rx_count;
    unsigned group; /* subcarriers to a subband */
    unsigned layer_count;
    const char *axes;
    const char *variable;
    const char *sample_type; /* of raw samples: one of SAMPLE_TYPE_NAMES */
    const char *used_bins;   /* such as "4-31,33-60" */
    enum convention convention;
    bool is_drained;   /* if it is live, it will always be read as fast as it comes */
    bool only_checks;  /* it will not be read, so a stream and its producer are left alone */
    bool is_inspected; /* its findings are wanted whole, also where the options leave no doubt */
    bool is_quiet;     /* nothing is logged of how it is read; its doubts are kept */
};

#endif
