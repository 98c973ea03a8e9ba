/* Trellis-coded PSK. A symbol u in state s is point 2 u + (s mod 2), of twice the size. */
#include "adaptive/format/phases.h"

#define LEAST_POINTS    FORMAT(2)
#define MOST_PHASE_BITS FORMAT(15)

/* The mean cosine of a phase's error is 1 less this, over the square of the number of points. */
#define PHASE_SHRINKAGE FORMAT(1.3F)

#define SMALL_COUNT 24

/* Each size depends on the logarithm of the one before, so small logarithms are tabulated. */
struct logs {
    double of[SMALL_COUNT]; /* 1, 2, 3... */
};

LANEWISE double log_of(const struct logs *logs, unsigned x)
{
    return x <= SMALL_COUNT ? logs->of[x - 1] : binary_log(x);
}

/* Magnitudes of 1 come first, so that the larger ones use the bits that their rounding leaves. */
LANEWISE void list_coefficients(struct phases *phases, const uint16_t *magnitudes, size_t size,
                                bool has_free_phase)
{
    uint16_t larger[MAX_BLOCK];
    size_t larger_count = 0;
    size_t count = 0;
    size_t reference = has_free_phase ? 0 : NO_REFERENCE;
    uint16_t largest = 0;

    for (size_t i = 0; i < size; i++)
        largest = magnitudes[i] > largest ? magnitudes[i] : largest;
    while (has_free_phase && magnitudes[reference] != largest)
        reference++;
    for (size_t i = 0; i < size; i++) {
        const unsigned magnitude = i == reference ? 0 : magnitudes[i];

        phases->indexes[count] = larger[larger_count] = (uint16_t)i;
        count += magnitude == 1;
        larger_count += magnitude > 1;
    }
    memcpy(phases->indexes + count, larger, larger_count * sizeof *larger);
    phases->count = count + larger_count;
    phases->reference = reference;
}

VECTORIZED void phases_allocate(struct phases *phases, const uint16_t *magnitudes, size_t size,
                                bool has_free_phase, double room)
{
    struct logs logs;
    double log_sum = 0;

    for (int i = 0; i < SMALL_COUNT; i++)
        logs.of[i] = binary_log(i + 1);
    list_coefficients(phases, magnitudes, size, has_free_phase);
    for (size_t i = 0; i < phases->count; i++)
        log_sum += log_of(&logs, magnitudes[phases->indexes[i]]);
    for (size_t i = 0; i < phases->count; i++) {
        const double left = (double)(phases->count - i);
        const double log_radius = log_of(&logs, magnitudes[phases->indexes[i]]);
        const float share = (float)(log_radius + (room - log_sum) / left);
        const double wanted = binary_power(clamped(share, 0, MOST_PHASE_BITS)) + 0.5;
        const double most = binary_power(clamped((float)(room - (left - 1)), 0, MOST_PHASE_BITS));

        phases->sizes[i] = (uint16_t)clamped((float)(wanted < most ? wanted : most), LEAST_POINTS,
                                             1 << MOST_PHASE_BITS);
        room -= log_of(&logs, phases->sizes[i]);
        log_sum -= log_radius;
    }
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
