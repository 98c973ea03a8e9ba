/* What both daemons have in order to run as services. */
#ifndef CLI_SERVICE_H
#define CLI_SERVICE_H

#include "runtime/log.h"
#include "runtime/options.h"

struct service_config {
    const char *http; /* HOST:PORT, or NULL */
    bool only_checks;
    struct log_config log;
    const char *path;        /* of the configuration, or NULL */
    struct config_file file; /* which the options' texts point into */
};

extern const struct option service_options[]; /* fills struct service_config */

/* options_parse() for a command line that has those options. */
typedef bool service_parser(struct service_config *service, struct command_line command,
                            char **argv, struct error *error);

/* The first also sets up the log, and warns of repeated options. The second is for a reload. */
service_parser service_parse, service_parse_again;

/* Ends a --check that has passed so far. */
bool service_finish_check(const struct service_config *service, struct error *error);

#endif
