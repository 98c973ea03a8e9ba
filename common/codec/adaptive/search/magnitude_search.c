/* Takes for each coefficient in turn the magnitude with the least distortion and price of bits. */
#include "adaptive/search/magnitude_search.h"

#include "adaptive/format/magnitude_walk.h"

#define PHASE_DISTORTION 0.08F /* in squared steps, with POINTS_PER_STEP */

struct choice {
    unsigned magnitude;
    float distortion, bits, phase_bits, cost;
};

static inline struct choice choice_of(const float *class_bits, unsigned magnitude, float size,
                                      float price)
{
    const float miss = size - (float)magnitude;
    struct choice choice = {magnitude, miss * miss + (magnitude ? PHASE_DISTORTION : 0),
                            class_bits[class_of(magnitude)], phase_bits(magnitude)};

    choice.cost = choice.distortion + price * (choice.bits + choice.phase_bits);
    return choice;
}

struct magnitude_costs magnitudes_choose(const struct magnitude_setting *setting,
                                         const float *sizes, float scale, float thrift,
                                         uint16_t *magnitudes)
{
    const float price = thrift * MAGNITUDE_BIT_PRICE;
    struct magnitude_costs costs = {0};
    float most_phase_bits = 0;
    struct walk walk;

    walk_begin(&walk, setting);
    for (size_t i = 0; i < setting->grid->size; i++) {
        const size_t context = walk_predict(&walk);
        const float *class_bits = setting->model->class_bits[context];
        const float size = scale * sizes[i];
        const unsigned below = (unsigned)clamped(size - 0.4F, 0, MAX_MAGNITUDE - 1);
        struct choice choice = choice_of(class_bits, below, size, price);

        if (size > 0.5F) {
            const struct choice above = choice_of(class_bits, below + 1, size, price);

            choice = above.cost < choice.cost ? above : choice;
        }
        magnitudes[i] = (uint16_t)choice.magnitude;
        costs.distortion += choice.distortion;
        costs.bits += choice.bits;
        costs.phase_bits += choice.phase_bits;
        costs.count += choice.magnitude > 0;
        most_phase_bits = choice.phase_bits > most_phase_bits ? choice.phase_bits : most_phase_bits;
        walk_advance(&walk, context, choice.magnitude);
    }
    costs.phase_bits -= setting->has_free_phase ? most_phase_bits : 0;
    return costs;
}
