/* Traces of simulated channels, for ntcq gen and the demo. */
#ifndef TOOLS_GEN_H
#define TOOLS_GEN_H

#include "runtime/error.h"
#include "sim/channel.h"

bool write_channel(struct channel *channel, uint64_t frame_count, const char *path,
                   struct error *error);

#endif
