/* Runs a recording through the decoders, the rounds and the sinks again. */
#ifndef RECORDING_REPLAY_H
#define RECORDING_REPLAY_H

#include "io/sink/outputs.h"
#include "recording/reader.h"
#include "serving/covariances.h"

struct replay_config {
    struct rounds_config rounds; /* whose has_ticks must be the recording's */
    bool keeps_pace;             /* or else it goes as fast as it can */
    struct covariances *covariances;
    const struct outputs *outputs;
};

/* The sinks keep what came before an error. */
bool replay_run(struct recording *recording, const struct replay_config *config,
                struct error *error);

#endif
