/* The table of kernels, and the choice of one for this CPU. */
#include "trellis/kernel.h"

static bool always(void)
{
    return true;
}

#ifdef __x86_64__
static bool has_avx2(void)
{
    return __builtin_cpu_supports("avx2");
}

static bool has_avx512(void)
{
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw");
}
#endif

/* Fastest first. */
static const struct kernel kernels[] = {
#ifdef __x86_64__
    {NTCQ_KERNEL_AVX512, has_avx512, search_avx512, trellis_avx512},
    {NTCQ_KERNEL_AVX2, has_avx2, search_avx2, trellis_avx2},
#elif defined(__aarch64__)
    {NTCQ_KERNEL_NEON, always, search_neon, trellis_neon},
#endif
    {NTCQ_KERNEL_SCALAR, always, search_scalar, trellis_scalar},
};

const struct kernel *kernel_find(enum ntcq_kernel kernel)
{
    for (size_t i = 0; i < sizeof kernels / sizeof *kernels; i++)
        if ((kernel == NTCQ_KERNEL_AUTO || kernel == kernels[i].name) && kernels[i].runs_here())
            return &kernels[i];
    return NULL;
}
