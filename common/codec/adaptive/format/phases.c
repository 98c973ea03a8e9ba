/* Trellis-coded PSK. A symbol u in state s is point 2 u + (s mod 2), of twice the size. */
#include "adaptive/format/phases.h"

#define LEAST_POINTS    FORMAT(2)
#define MOST_PHASE_BITS FORMAT(15)

/* The mean cosine of a phase's error is 1 less this, over the square of the number of points. */
#define PHASE_SHRINKAGE FORMAT(1.3F)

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
        const double wanted = binary_power(clamped(share, 0, MOST_PHASE_BITS)) + 0.5;
        const double most = binary_power(clamped((float)(room - (left - 1)), 0, MOST_PHASE_BITS));

        phases->sizes[i] = (uint16_t)clamped((float)(wanted < most ? wanted : most), LEAST_POINTS,
                                             1 << MOST_PHASE_BITS);
        room -= binary_log(phases->sizes[i]);
        log_sum -= log_radius;
    }
    return fits;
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
        const float point_count = phases->sizes[i];
        const float fidelity = 1 - PHASE_SHRINKAGE / (point_count * point_count);
        const struct phasor point =
            turn_of(2U * phases->symbols[i] + state % 2, 2U * phases->sizes[i]);

        coefficients[index] =
            cfloat_snapped(cfloat_scaled(cfloat_of(point), (float)magnitudes[index] * fidelity));
        state = phase_next_state(state, phases->symbols[i]);
    }
}
