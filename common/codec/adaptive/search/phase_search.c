/* The Viterbi search over trellis-coded PSK. */
#include "adaptive/search/phase_search.h"

#define PHASE_STATES 8 /* that phase_next_state() reaches */

/* For each of the four subsets of points, the nearest symbol and what it scores. */
static void find_nearest(struct cfloat coefficient, float weight, unsigned size,
                         unsigned symbols[4], float scores[4])
{
    const float spacing = (float)(2 * HALF_PI) / (float)size;
    const float place = atan2f(coefficient.im, coefficient.re) / spacing + (float)(2 * size);

    for (size_t subset = 0; subset < 4; subset++)
        scores[subset] = -INFINITY;
    for (unsigned point = (unsigned)place - 1; point <= (unsigned)place + 2; point++) {
        const unsigned subset = point % (2 * size) % 4;
        const float square = spacing * spacing * (place - (float)point) * (place - (float)point);
        const float score =
            weight * square * (square / 30 - 0.5F); /* near enough a cosine, less 1 */

        if (score > scores[subset]) {
            scores[subset] = score;
            symbols[subset] = point % (2 * size) / 2;
        }
    }
}

void phases_search(struct phases *phases, const uint16_t *magnitudes,
                   const struct cfloat *coefficients)
{
    const struct cfloat turn = phases->reference == NO_REFERENCE
                                   ? (struct cfloat){1, 0}
                                   : cfloat_conjugate(coefficients[phases->reference]);
    struct {
        uint16_t from, symbol;
    } survivors[MAX_BLOCK][PHASE_STATES];
    float metrics[2][PHASE_STATES];

    for (size_t state = 0; state < PHASE_STATES; state++)
        metrics[0][state] = state == 0 ? 0 : -INFINITY;
    for (size_t i = 0; i < phases->count; i++) {
        const struct cfloat x = coefficients[phases->indexes[i]];
        const float *before = metrics[i % 2];
        float *after = metrics[(i + 1) % 2];
        unsigned symbols[4] = {0};
        float scores[4];

        find_nearest(cfloat_product(x, turn),
                     sqrtf(cfloat_energy(x)) * (float)magnitudes[phases->indexes[i]],
                     phases->sizes[i], symbols, scores);
        for (size_t state = 0; state < PHASE_STATES; state++)
            after[state] = -INFINITY;
        for (unsigned branch = 0; branch < 2 * PHASE_STATES; branch++) {
            const unsigned from = branch / 2;
            const unsigned subset = branch % 2 * 2 + from % 2;
            const unsigned to = phase_next_state(from, branch);

            if (before[from] + scores[subset] >= after[to]) {
                after[to] = before[from] + scores[subset];
                survivors[i][to].from = (uint16_t)from;
                survivors[i][to].symbol = (uint16_t)symbols[subset];
            }
        }
    }

    size_t state = 0;
    for (size_t other = 1; other < PHASE_STATES; other++)
        state =
            metrics[phases->count % 2][other] > metrics[phases->count % 2][state] ? other : state;
    for (size_t i = phases->count; i-- > 0; state = survivors[i][state].from)
        phases->symbols[i] = survivors[i][state].symbol;
}
