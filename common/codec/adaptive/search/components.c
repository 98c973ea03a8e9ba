/* Takes the Gaussian likelihood of a few subbands across the antennas. That needs none of their
 * phases, and a small part of the time of a whole block's projection. */
#include "adaptive/search/components.h"

#define SAMPLE_COUNT   3    /* subbands */
#define UNSERVED_SHARE 0.1F /* of a mean variance: what is weaker gets no bits in any component */

/* Of `count` subbands under one component, up to a constant. */
LANEWISE float negative_log_likelihood(struct component component, const struct cfloat *samples,
                                       size_t count)
{
    const size_t order = component.across_antennas.order;
    ALIGNED struct cfloat coefficients[SAMPLE_COUNT * MAX_LEARNED];
    float variances[MAX_LEARNED];
    float terms[MAX_LEARNED];

    memcpy(coefficients, samples, count * order * sizeof *samples);
    rows_to_basis(component.across_antennas, coefficients, count);
    for (size_t i = 0; i < order; i++) {
        variances[i] = UNSERVED_SHARE / (float)order;
        terms[i] = 0;
    }
    for (size_t row = 0; row < component.across_subbands.order; row++)
        for (size_t i = 0; i < order; i++)
            variances[i] += component.variances[row * order + i];
    for (size_t row = 0; row < count; row++)
        for (size_t i = 0; i < order; i++)
            terms[i] += cfloat_energy(coefficients[row * order + i]) / variances[i] +
                        (float)LOG_OF_2 * rough_log(variances[i]);
    return floats_sum(terms, order);
}

VECTORIZED size_t components_pick(const ntcq_covariance *mixture, const struct target *target,
                                  size_t wanted, unsigned picked[MOST_PICKED])
{
    const size_t length = target->antenna_count;
    const size_t sample_count =
        target->real_count < SAMPLE_COUNT ? target->real_count : SAMPLE_COUNT;
    struct cfloat samples[SAMPLE_COUNT * MAX_LEARNED];
    float costs[MOST_PICKED + 1];
    unsigned indexes[MOST_PICKED + 1];
    size_t count = 0;

    for (size_t i = 0; i < sample_count; i++)
        memcpy(samples + i * length,
               target->directions + (2 * i + 1) * target->real_count / (2 * sample_count) * length,
               length * sizeof *samples);
    for (unsigned index = 0; index < mixture->component_count; index++) {
        const float cost =
            negative_log_likelihood(mixture_component(mixture, index), samples, sample_count);
        size_t place = count;

        for (; place > 0 && costs[place - 1] > cost; place--) {
            costs[place] = costs[place - 1];
            indexes[place] = indexes[place - 1];
        }
        costs[place] = cost;
        indexes[place] = index;
        count += count < wanted;
    }
    memcpy(picked, indexes, count * sizeof *picked);
    return count;
}
