/* The paper's two modes. docs/codec.md tells how they work. */
#ifndef NTCQ_PAPER_PAPER_H
#define NTCQ_PAPER_PAPER_H

#include "mode.h"

extern const struct mode memoryless_mode, differential_mode;

#endif
