/* A kernel is the inner loops of both searches, for one kind of CPU. */
#ifndef NTCQ_TRELLIS_KERNEL_H
#define NTCQ_TRELLIS_KERNEL_H

#include "trellis/search.h"

struct kernel {
    enum ntcq_kernel name;
    bool (*runs_here)(void);
    search_kernel *search;
    trellis_kernel *trellis;
};

/* NULL if this CPU cannot run the kernel. */
const struct kernel *kernel_find(enum ntcq_kernel kernel);

#endif
