/* The adaptive mode. docs/adaptive.md tells how it works. */
#ifndef NTCQ_ADAPTIVE_ADAPTIVE_H
#define NTCQ_ADAPTIVE_ADAPTIVE_H

#include "adaptive/format/model.h"
#include "mode.h"

/* The model's arrays follow the struct in the same allocation. */
struct adaptive_decoder {
    struct ntcq_decoder base;
    _Alignas(max_align_t) struct model model;
};

extern const struct mode adaptive_mode;

#endif
