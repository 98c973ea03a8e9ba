/* What the user says of a source. */
#ifndef IO_SOURCE_CONFIG_H
#define IO_SOURCE_CONFIG_H

#include <stdbool.h>

#include "frame/config.h"

/* What the user did not say is 0 or NULL. */
struct source_config {
    const char *path; /* "-" is standard input */
    struct frame_config frame;
    const char *variable;
    const char *sample_type; /* of raw samples: one of SAMPLE_TYPE_NAMES */
    unsigned user;           /* the one to read, counted from 1 */
    bool takes_users;        /* it may have several, for source_pick_user() */
    bool is_drained;         /* if it is live, it will always be read as fast as it comes */
    bool only_checks;        /* it will not be read, so a stream and its producer are left alone */
    bool is_inspected; /* its findings are wanted whole, also where the options leave no doubt */
    bool is_quiet;     /* nothing is logged of how it is read; its doubts are kept */
};

#endif
