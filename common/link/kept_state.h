/* A decoder's state after some frame, which either end keeps for later reports to build on. */
#ifndef LINK_KEPT_STATE_H
#define LINK_KEPT_STATE_H

#include "ntcq.h"

struct kept_state {
    uint64_t frames_through; /* its frame + 1, or 0 if it holds nothing */
    ntcq_decoder *decoder;
};

#endif
