/* Chooses a kernel, and sets up the search on either kind of codebook. */
#include "search.h"

#include <stdlib.h>

#define SCALE_SPAN 0.8 /* scales lie from 0.6 to under 1.4 */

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

const struct kernel *search_find_kernel(enum ntcq_kernel kernel)
{
    for (size_t i = 0; i < sizeof kernels / sizeof *kernels; i++)
        if ((kernel == NTCQ_KERNEL_AUTO || kernel == kernels[i].name) && kernels[i].runs_here())
            return &kernels[i];
    return NULL;
}

double search_scale(unsigned index, unsigned count)
{
    unsigned middle = count / 2;

    return 1 + SCALE_SPAN * ((double)index - middle) / count;
}

void *search_make_scratch(const struct ntcq_settings *settings)
{
    return aligned_alloc(_Alignof(struct trial_group),
                         sizeof(int16_t[2][STATE_COUNT][MAX_LANES]) * settings->antenna_count);
}

bool search_init(struct search *search, const struct ntcq_settings *settings, bool chained,
                 void *scratch)
{
    const struct kernel *kernel = search_find_kernel(settings->kernel);

    *search = (struct search){
        .bits = report_symbol_bits(settings, chained),
        .antenna_count = settings->antenna_count,
        .stage_count = settings->antenna_count - (settings->start == NTCQ_START_PINNED),
        .scratch = scratch,
        .kernel = kernel->search,
        .start = settings->start,
        .phase_count = chained ? 1U << settings->phase_bits : settings->phase_count,
        .scale_count = settings->scale_count,
    };
    for (unsigned phase = 0; phase < search->phase_count; phase++)
        search->turns[phase] = phasor_of_turn(phase, search->phase_count);
    if (settings->state_count == STATE_COUNT)
        return search_lay_out_paper(search);
    return trellis_init(&search->trellis, settings->state_count, search->stage_count,
                        kernel->trellis);
}

void search_free(struct search *search)
{
    trellis_free(&search->trellis);
    free(search->groups);
}

void search_run(struct search *search, const float *direction, struct path *path)
{
    (search->groups ? search_run_paper : search_run_trained)(search, direction, path);
}
