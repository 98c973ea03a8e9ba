/* The noncoherent search on a trained codebook: one Viterbi search for each phase and scale. */
#include <math.h>
#include <string.h>

#include "trellis/search.h"

/* The pinned point is not a stage of the trellis, but its distance is added to the path's. */
static void try_pinned(struct trellis *trellis, const float *direction, struct phasor factor,
                       int32_t *nearest)
{
    const struct phasor turned =
        phasor_product(factor, (struct phasor){direction[0], direction[1]});
    const struct fixed sample = {(int16_t)(TRELLIS_UNIT * turned.re),
                                 (int16_t)(TRELLIS_UNIT * turned.im)};
    const int32_t distance = stage_distance(&trellis->stages[0], PINNED_SYMBOL, sample);

    *nearest -= distance;
    trellis_try(trellis, direction + 2, factor, PINNED_SYMBOL, ANY_STATE, nearest);
    *nearest += distance;
}

static void try_starts(struct search *search, const float *direction, struct phasor factor,
                       int32_t *nearest)
{
    struct trellis *trellis = &search->trellis;

    if (search->start == NTCQ_START_PINNED)
        try_pinned(trellis, direction, factor, nearest);
    else if (search->start != NTCQ_START_TAILBITING)
        trellis_try(trellis, direction, factor, search->start == NTCQ_START_FREE ? ANY_STATE : 0,
                    ANY_STATE, nearest);
    else
        for (int state = 0; state < (int)trellis->state_count; state++)
            trellis_try(trellis, direction, factor, state, state, nearest);
}

void search_run_trained(struct search *search, const float *direction, struct path *path)
{
    int32_t nearest = FAR_AWAY;

    for (unsigned scale = 0; scale < search->scale_count; scale++) {
        const int32_t nearest_before = nearest;

        trellis_set_all_stages(&search->trellis, search->bits,
                               search_scale(scale, search->scale_count) /
                                   sqrt((double)search->antenna_count));
        for (unsigned phase = 0; phase < search->phase_count; phase++)
            try_starts(search, direction, search->turns[phase], &nearest);
        if (nearest < nearest_before)
            trellis_trace_back(&search->trellis, path);
    }
    if (search->start == NTCQ_START_PINNED) {
        memmove(path->symbols + 1, path->symbols, search->stage_count);
        path->symbols[0] = PINNED_SYMBOL;
        path->start = 0;
    }
    path->bits = search->bits;
}
