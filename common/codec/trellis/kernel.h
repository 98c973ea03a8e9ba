/* Finds the kernel for this CPU. */
#ifndef NTCQ_TRELLIS_KERNEL_H
#define NTCQ_TRELLIS_KERNEL_H

#include "trellis/search.h"

/* NULL if this CPU cannot run the kernel. */
const struct kernel *kernel_find(enum ntcq_kernel kernel);

#endif
