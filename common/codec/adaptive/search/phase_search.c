/* The Viterbi search over trellis-coded PSK, with a state in each lane. */
#include "adaptive/search/phase_search.h"

/* A point's subset is its number modulo 4: twice its symbol's parity, plus its state's. */
#define SUBSET_COUNT 4

/* By phase_next_state(), the state before each, for an even symbol and for an odd one. */
#define BEFORE_EVEN 0, 2, 4, 6, 3, 1, 7, 5
#define BEFORE_ODD  4, 6, 0, 2, 7, 5, 3, 1

/* For each phase and subset, the nearest point and what it scores. */
struct nearest {
    ALIGNED float points[SUBSET_COUNT][MAX_BLOCK];
    ALIGNED float scores[SUBSET_COUNT][MAX_BLOCK];
};

/* In turns, from 0 to 1, and to within 0.0003. */
LANEWISE floats angles_of(floats re, floats im)
{
    const floats x = floats_max(re, -re);
    const floats y = floats_max(im, -im);
    const floats t = floats_min(x, y) / (floats_max(x, y) + 1e-20F);
    floats angles = t * (0.125F + (1 - t) * (0.03895F + 0.01055F * t));

    angles = floats_where(y > x, 0.25F - angles, angles);
    angles = floats_where(re < 0, 0.5F - angles, angles);
    return floats_where(im < 0, 1 - angles, angles);
}

/* Angles wrap around, so the nearest point may also be the subset's first or last. */
LANEWISE void find_nearest(floats re, floats im, floats weights, floats counts, size_t first,
                           struct nearest *nearest)
{
    const floats places = angles_of(re, im) * counts;
    const floats spacings = (float)(4 * HALF_PI) / counts;

    for (size_t subset = 0; subset < SUBSET_COUNT; subset++) {
        const floats least = floats_all((float)subset);
        const floats most = least + 4 * floats_of(ints_of((counts - 1 - least) / 4));
        floats points = floats_min(least + 4 * floats_of(ints_of((places - least + 2) / 4)), most);
        floats gaps = floats_max(places - points, points - places);

        points = floats_where(least + counts - places < gaps, least, points);
        gaps = floats_min(least + counts - places, gaps);
        points = floats_where(places + counts - most < gaps, most, points);
        gaps = floats_min(places + counts - most, gaps) * spacings;
        floats_store(nearest->points[subset] + first, points);
        floats_store(nearest->scores[subset] + first, /* near enough a cosine, less 1 */
                     weights * gaps * gaps * (gaps * gaps / 32 - 0.5F));
    }
}

LANEWISE void score_points(const struct phases *phases, const uint16_t *magnitudes,
                           const struct cfloat *coefficients, struct nearest *nearest)
{
    const struct cfloat turn =
        phases->reference == NO_REFERENCE
            ? (struct cfloat){1, 0}
            : cfloat_direction(cfloat_conjugate(coefficients[phases->reference]));

    for (size_t first = 0; first < phases->count; first += LANES) {
        floats re = {0};
        floats im = {0};
        floats radii = {0};
        floats counts = {0};

        for (size_t lane = 0; lane < LANES; lane++) {
            const size_t i = first + lane < phases->count ? first + lane : first; /* to fill up */
            const struct cfloat x = cfloat_product(coefficients[phases->indexes[i]], turn);

            re[lane] = x.re;
            im[lane] = x.im;
            radii[lane] = magnitudes[phases->indexes[i]];
            counts[lane] = 2 * (float)phases->sizes[i];
        }
        find_nearest(re, im, floats_root(re * re + im * im) * radii, counts, first, nearest);
    }
}

/* The lower four states are reached from even ones, and the upper four from odd ones. */
LANEWISE floats scores_of(const struct nearest *nearest, size_t i, size_t symbol)
{
    return floats_pick(floats_all(nearest->scores[2 * symbol][i]),
                       floats_all(nearest->scores[2 * symbol + 1][i]), 0, 1, 2, 3, 12, 13, 14, 15);
}

VECTORIZED void phases_search(struct phases *phases, const uint16_t *magnitudes,
                              const struct cfloat *coefficients)
{
    static const uint8_t states_before[2][LANES] = {{BEFORE_EVEN}, {BEFORE_ODD}};
    struct nearest nearest;
    ints are_odd[MAX_BLOCK];
    floats metrics = floats_all(-INFINITY);
    size_t state = 0;

    score_points(phases, magnitudes, coefficients, &nearest);
    metrics[0] = 0;
    for (size_t i = 0; i < phases->count; i++) {
        const floats even = floats_pick(metrics, metrics, BEFORE_EVEN) + scores_of(&nearest, i, 0);
        const floats odd = floats_pick(metrics, metrics, BEFORE_ODD) + scores_of(&nearest, i, 1);

        are_odd[i] = odd > even;
        metrics = floats_max(odd, even);
    }
    for (size_t other = 1; other < LANES; other++)
        state = metrics[other] > metrics[state] ? other : state;
    for (size_t i = phases->count; i-- > 0;) {
        const size_t parity = are_odd[i][state] & 1;

        state = states_before[parity][state];
        phases->symbols[i] = (uint16_t)(nearest.points[2 * parity + state % 2][i] / 2);
    }
}
