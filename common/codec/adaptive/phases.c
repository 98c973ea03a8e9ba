/* Trellis-coded PSK. A symbol u in state s is point 2 u + (s mod 2), of twice the size. */
#include "adaptive/phases.h"

#define STATES     8
#define MIN_POINTS 2
#define MAX_POINTS 32768
#define TWO_PI     6.283185307179586

/* The code with the parity checks 13 and 04 (octal). */
static unsigned next_state(unsigned state, unsigned symbol)
{
    return (state ^ state % 2 * 013 ^ symbol % 2 * 04) >> 1;
}

/* The smallest come first, so that the largest take up what their rounding leaves. */
static double list_coefficients(struct phases *phases, const uint16_t *magnitudes, size_t size,
                                bool has_free_phase)
{
    double log_sum = 0;
    size_t largest = 0;

    for (size_t i = 1; i < size; i++)
        largest = magnitudes[i] > magnitudes[largest] ? i : largest;
    phases->reference = has_free_phase ? largest : NO_REFERENCE;
    phases->count = 0;
    for (int wants_ones = 1; wants_ones >= 0; wants_ones--) {
        for (size_t i = 0; i < size; i++) {
            if (magnitudes[i] == 0 || (magnitudes[i] == 1) != wants_ones || i == phases->reference)
                continue;
            phases->indexes[phases->count++] = (uint16_t)i;
            log_sum += binary_log(magnitudes[i]);
        }
    }
    return log_sum;
}

bool phases_allocate(struct phases *phases, const uint16_t *magnitudes, size_t size,
                     bool has_free_phase, double room)
{
    double log_sum = list_coefficients(phases, magnitudes, size, has_free_phase);
    const bool fits = room >= (double)phases->count;

    for (size_t i = 0; i < phases->count; i++) {
        const double left = (double)(phases->count - i);
        const double log_radius = binary_log(magnitudes[phases->indexes[i]]);
        const float share = (float)(log_radius + (room - log_sum) / left);
        const double wanted = binary_power(clamped(share, 0, 16)) + 0.5;
        const double most = binary_power(clamped((float)(room - (left - 1)), 0, 16));

        phases->sizes[i] =
            (uint16_t)clamped((float)(wanted < most ? wanted : most), MIN_POINTS, MAX_POINTS);
        room -= binary_log(phases->sizes[i]);
        log_sum -= log_radius;
    }
    return fits;
}

/* For each of the four subsets of points, the nearest symbol and what it scores. */
static void find_nearest(struct cfloat coefficient, float weight, unsigned size,
                         unsigned symbols[4], float scores[4])
{
    const float spacing = (float)(TWO_PI / 2) / (float)size;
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
    } survivors[MAX_BLOCK][STATES];
    float metrics[2][STATES];

    for (size_t state = 0; state < STATES; state++)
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
        for (size_t state = 0; state < STATES; state++)
            after[state] = -INFINITY;
        for (unsigned branch = 0; branch < 2 * STATES; branch++) {
            const unsigned from = branch / 2;
            const unsigned subset = branch % 2 * 2 + from % 2;
            const unsigned to = next_state(from, branch);

            if (before[from] + scores[subset] >= after[to]) {
                after[to] = before[from] + scores[subset];
                survivors[i][to].from = (uint16_t)from;
                survivors[i][to].symbol = (uint16_t)symbols[subset];
            }
        }
    }

    size_t state = 0;
    for (size_t other = 1; other < STATES; other++)
        state =
            metrics[phases->count % 2][other] > metrics[phases->count % 2][state] ? other : state;
    for (size_t i = phases->count; i-- > 0; state = survivors[i][state].from)
        phases->symbols[i] = survivors[i][state].symbol;
}

void phases_code(struct coder *coder, struct phases *phases)
{
    for (size_t i = 0; i < phases->count; i++)
        phases->symbols[i] = (uint16_t)code_uniform(coder, phases->symbols[i], phases->sizes[i]);
}

void phases_rebuild(const struct phases *phases, const uint16_t *magnitudes, size_t size,
                    struct cfloat *coefficients)
{
    unsigned state = 0;

    memset(coefficients, 0, size * sizeof *coefficients);
    if (phases->reference != NO_REFERENCE)
        coefficients[phases->reference].re = (float)magnitudes[phases->reference];
    for (size_t i = 0; i < phases->count; i++) {
        const size_t index = phases->indexes[i];
        const struct phasor point =
            turn_of(2U * phases->symbols[i] + state % 2, 2U * phases->sizes[i]);

        coefficients[index] = cfloat_snapped(cfloat_scaled(
            cfloat_of(point), (float)magnitudes[index] * phase_fidelity(phases->sizes[i])));
        state = next_state(state, phases->symbols[i]);
    }
}
