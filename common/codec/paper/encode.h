/* The encoder of the memoryless and differential modes. */
#ifndef NTCQ_PAPER_ENCODE_H
#define NTCQ_PAPER_ENCODE_H

#include "mode.h"

extern const struct encoder_methods paper_encoder_methods;

#endif
