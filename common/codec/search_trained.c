/* The noncoherent search on a trained codebook: one Viterbi search for each phase and scale. */
#include <math.h>
#include <string.h>

#include "search.h"

/* The pinned point is no stage, but how near it lies counts too. */
static void try_pinned(struct search *search, const float *direction, struct phasor factor,
                       int32_t *nearest, struct path *path)
{
    struct stage pinned = search->trellis.stages[0];
    const struct phasor sample =
        phasor_product(factor, (struct phasor){direction[0], direction[1]});

    pinned.sample =
        (struct fixed){(int16_t)(TRELLIS_UNIT * sample.re), (int16_t)(TRELLIS_UNIT * sample.im)};
    const int32_t distance = stage_distance(&pinned, PINNED_SYMBOL);

    *nearest -= distance;
    trellis_try(&search->trellis, direction + 2, factor, PINNED_SYMBOL, ANY_STATE, nearest, path);
    *nearest += distance;
}

static void try_starts(struct search *search, const float *direction, struct phasor factor,
                       int32_t *nearest, struct path *path)
{
    struct trellis *trellis = &search->trellis;

    if (search->start == NTCQ_START_PINNED)
        try_pinned(search, direction, factor, nearest, path);
    else if (search->start != NTCQ_START_TAILBITING)
        trellis_try(trellis, direction, factor, search->start == NTCQ_START_FREE ? ANY_STATE : 0,
                    ANY_STATE, nearest, path);
    else
        for (int state = 0; state < (int)trellis->state_count; state++)
            trellis_try(trellis, direction, factor, state, state, nearest, path);
}

void search_run_trained(struct search *search, const float *direction, struct path *path)
{
    int32_t nearest = FAR_AWAY;

    for (unsigned scale = 0; scale < search->scale_count; scale++) {
        const double size =
            search_scale(scale, search->scale_count) / sqrt((double)search->antenna_count);

        for (size_t i = 0; i < search->stage_count; i++)
            trellis_set_stage(&search->trellis, i, search->bits, size);
        for (unsigned phase = 0; phase < search->phase_count; phase++)
            try_starts(search, direction, search->turns[phase], &nearest, path);
    }
    if (search->start == NTCQ_START_PINNED) {
        memmove(path->symbols + 1, path->symbols, search->stage_count);
        path->symbols[0] = PINNED_SYMBOL;
        path->start = 0;
    }
    path->bits = search->bits;
}
