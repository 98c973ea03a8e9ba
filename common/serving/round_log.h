/* The rounds' warnings, in words. */
#ifndef SERVING_ROUND_LOG_H
#define SERVING_ROUND_LOG_H

#include "precoding/rounds/rounds.h"
#include "runtime/log.h"

/* It begins as zeros. */
struct round_log {
    struct log_limit warning_limit, silence_limit;
};

void round_log_silence(struct round_log *log, uint32_t ue);

/* False if there have been too many of late. */
bool round_log_warning(struct round_log *log, const struct round_warning *warning);

#endif
