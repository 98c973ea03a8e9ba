/* A walk through a trellis, and so a codeword. */
#ifndef NTCQ_TRELLIS_PATH_H
#define NTCQ_TRELLIS_PATH_H

#include "ntcq.h"

struct path {
    unsigned bits; /* in each symbol, which names the code */
    unsigned start;
    uint8_t symbols[NTCQ_MAX_ANTENNAS];
};

#endif
