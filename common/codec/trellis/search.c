/* Sets up the search on either kind of codebook. */
#include "trellis/search.h"

#include <stdlib.h>

#define SCALE_SPAN 0.8 /* scales lie from 0.6 to under 1.4 */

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

bool search_init(struct search *search, const struct ntcq_settings *settings,
                 const struct kernel *kernel, unsigned bits, unsigned phase_count, void *scratch)
{
    *search = (struct search){
        .bits = bits,
        .antenna_count = settings->antenna_count,
        .stage_count = settings->antenna_count - (settings->start == NTCQ_START_PINNED),
        .scratch = scratch,
        .kernel = kernel->search,
        .start = settings->start,
        .phase_count = phase_count,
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
