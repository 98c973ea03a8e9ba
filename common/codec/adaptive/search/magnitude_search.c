/* Picks for each coefficient in turn the magnitude that minimizes distortion plus a price times its
 * bits. It approximates the model of magnitude_walk.h, with one trial in each lane. */
#include "adaptive/search/magnitude_search.h"

#include "adaptive/format/magnitude_walk.h"

/* In squared steps. */
#define BIT_PRICE        0.11F
#define PHASE_DISTORTION 0.08F /* with POINTS_PER_STEP */

#define LEAST_SIZE  0.5F /* in steps, for a magnitude of 1 to be weighed */
#define ROUND_DOWN  0.4F /* from a size, to the smaller of the two magnitudes that are weighed */
#define ROOM_PERIOD 4    /* zeros change the room so little that it is looked at only this often */

struct walks {
    floats last, second_last, near, far, this_side, other_side;
    floats rooms, room_features;
};

struct choices {
    floats magnitudes, classes, bits, phase_bits;
};

/* As class_of(), from a float's exponent and the top bit of its fraction. */
LANEWISE floats classes_of(floats magnitudes)
{
    const floats classes = floats_of(((ints)magnitudes >> 22) - 2 * 127);

    return floats_where(magnitudes < 2, magnitudes, classes);
}

LANEWISE floats look_up(const float *table, ints places)
{
    return (floats){table[places[0]], table[places[1]], table[places[2]], table[places[3]],
                    table[places[4]], table[places[5]], table[places[6]], table[places[7]]};
}

/* What a magnitude of 0 costs in the first contexts. It is hardly ever sent in a later one. */
struct zero_bits {
    floats low, high;
};

LANEWISE struct zero_bits find_zero_bits(const float *class_bits)
{
    const ints rows = CLASS_COUNT * (ints){0, 1, 2, 3, 4, 5, 6, 7};

    return (struct zero_bits){look_up(class_bits, rows),
                              look_up(class_bits, rows + CLASS_COUNT * LANES)};
}

LANEWISE floats zero_bits_of(const struct zero_bits *bits, ints contexts)
{
    contexts = (contexts | (contexts >= 2 * LANES)) & (2 * LANES - 1);
#ifdef __clang__
    return look_up((const float *)bits, contexts);
#else
    return __builtin_shuffle(bits->low, bits->high, contexts);
#endif
}

LANEWISE struct choices choices_of(const float *class_bits, ints rows, floats magnitudes)
{
    const floats classes = classes_of(magnitudes);

    return (struct choices){
        magnitudes, classes, look_up(class_bits, rows + ints_of(classes)),
        floats_where(magnitudes > 0, floats_log((float)POINTS_PER_STEP * magnitudes), (floats){0})};
}

LANEWISE floats costs_of(struct choices choices, floats sizes, floats prices)
{
    const floats misses = sizes - choices.magnitudes;

    return misses * misses + PHASE_DISTORTION * floats_min(choices.magnitudes, floats_all(1)) +
           prices * (choices.bits + choices.phase_bits);
}

LANEWISE struct choices choose(const float *class_bits, ints rows, floats sizes, floats prices)
{
    const floats less =
        floats_of(ints_of(floats_min(sizes - ROUND_DOWN, floats_all(MAX_MAGNITUDE - 1))));
    const struct choices below = choices_of(class_bits, rows, less);
    const struct choices above = choices_of(class_bits, rows, less + 1);
    const ints is_above =
        (costs_of(above, sizes, prices) < costs_of(below, sizes, prices)) & (sizes > LEAST_SIZE);

    return (struct choices){floats_where(is_above, above.magnitudes, below.magnitudes),
                            floats_where(is_above, above.classes, below.classes),
                            floats_where(is_above, above.bits, below.bits),
                            floats_where(is_above, above.phase_bits, below.phase_bits)};
}

LANEWISE ints predict_contexts(const struct magnitude_setting *setting, const struct walks *walks,
                               size_t i, floats above)
{
    const float *weights = setting->model->weights;
    const float mean = setting->model->means[i];
    const floats predictions =
        (mean * (weights[FEATURE_MEAN] + weights[FEATURE_HINT] * (setting->hints[i] - 1)) +
         weights[FEATURE_SECOND_LAST] * walks->second_last + weights[FEATURE_ABOVE] * above +
         weights[FEATURE_SIDE] * walks->this_side) +
        (weights[FEATURE_LAST] * walks->last + weights[FEATURE_NEAR] * walks->near) +
        (weights[FEATURE_FAR] * walks->far + mean * walks->room_features);

    return ints_of(CONTEXT_SCALE * floats_root(floats_clamped(predictions, 0, MOST_EXPECTED)));
}

LANEWISE void advance(struct walks *walks, floats deviations)
{
    const floats side = walks->this_side + SIDE_RATE * (deviations - walks->this_side);

    walks->second_last = walks->last;
    walks->last = deviations;
    walks->near = (1 - NEAR_RATE) * walks->near + NEAR_RATE * deviations;
    walks->far = (1 - FAR_RATE) * walks->far + FAR_RATE * deviations;
    walks->this_side = walks->other_side;
    walks->other_side = side;
}

LANEWISE floats room_features(const struct magnitude_model *model, floats rooms, float expected)
{
    const float inverse = 1 / (BITS_PER_CLASS * expected + USUAL_BITS_FLOOR);

    return model->weights[FEATURE_ROOM] * (floats_clamped(rooms * inverse, 0, MOST_ROOM) - 1);
}

VECTORIZED void magnitudes_choose(const struct magnitude_setting *setting, const float *sizes,
                                  struct magnitude_trials *restrict trials)
{
    const struct magnitude_model *model = setting->model;
    const float *class_bits = (const float *)model->class_bits;
    const size_t stride = walk_stride(setting->grid);
    const float least_size = LEAST_SIZE / floats_greatest(trials->scales);
    const floats prices = BIT_PRICE * trials->price_factors;
    const floats first_rooms = trials->rooms + (setting->has_free_phase ? FREE_PHASE_BITS : 0);
    float expected = floats_sum(model->means, setting->grid->size);
    struct walks walks = {.rooms = first_rooms,
                          .room_features = room_features(model, first_rooms, expected)};
    const struct zero_bits zero_bits = find_zero_bits(class_bits);
    floats *deviations = trials->deviations;
    floats most_phase_bits = {0};

    trials->phase_bits = trials->counts = trials->matches = trials->energies = (floats){0};
    for (size_t i = 0; i < setting->grid->size; i++) {
        const ints contexts = predict_contexts(setting, &walks, i,
                                               i >= stride ? deviations[i - stride] : (floats){0});

        expected -= model->means[i];
        if (sizes[i] <= least_size) {
            trials->magnitudes[i] = (floats){0};
            advance(&walks, deviations[i] = floats_all(-model->means[i]));
            if (i % ROOM_PERIOD == 0)
                walks.room_features = room_features(model, walks.rooms, expected);
            walks.rooms -= zero_bits_of(&zero_bits, contexts);
            continue;
        }

        const floats steps = trials->scales * sizes[i];
        const struct choices choices = choose(class_bits, CLASS_COUNT * contexts, steps, prices);
        trials->magnitudes[i] = choices.magnitudes;
        advance(&walks, deviations[i] = choices.classes - model->means[i]);
        walks.rooms -= choices.bits + choices.phase_bits;
        walks.room_features = room_features(model, walks.rooms, expected);
        trials->phase_bits += choices.phase_bits;
        trials->counts += floats_min(choices.magnitudes, floats_all(1));
        trials->matches += choices.magnitudes * steps;
        trials->energies += choices.magnitudes * choices.magnitudes;
        most_phase_bits = floats_max(most_phase_bits, choices.phase_bits);
    }
    trials->bits = first_rooms - walks.rooms - trials->phase_bits;
    if (setting->has_free_phase) {
        trials->phase_bits -= most_phase_bits;
        trials->counts = floats_max(trials->counts - 1, (floats){0});
    }
}
