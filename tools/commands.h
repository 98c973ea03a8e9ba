/* The subcommands of ntcq, each in the file or the folder of its name. */
#ifndef TOOLS_COMMANDS_H
#define TOOLS_COMMANDS_H

#include "base/error.h"

/* argv[0] is the subcommand's name. It has succeeded unless it sets the error. */
typedef void command(char **argv, struct error *error);

command run_demo, run_keygen, run_gen, run_inspect, run_eval, run_encode, run_decode,
    run_covariance, run_link, run_load, run_replay;

#endif
