/* Predicts a block by continuing its last change (the momentum), and by a drift of each path or
 * antenna, as when the user moves. Both are learned by normalized least mean squares, ignoring the
 * block's common phase. */
#include "adaptive/format/motion.h"

#define MOMENTUM_RATE FORMAT(0.07F)
#define MOST_MOMENTUM FORMAT(1.F) /* in either part */
#define ANTENNA_RATE  FORMAT(0.05F)
#define PATH_RATE     FORMAT(0.08F)
#define DRIFT_KEPT    FORMAT(0.995F) /* from one block to the next */
#define NOISE_SHARE   FORMAT(0.7F)   /* of a mean coefficient's variance */

/* A step is normalized by the energy of what it scales, and by these. */
#define MISS_SHARE     FORMAT(0.3) /* of the energy that was missed, for a momentum */
#define MOMENTUM_FLOOR FORMAT(1e-9)
#define DRIFT_FLOOR    FORMAT(1.F) /* times a mean entry's energy */

static const struct cfloat zeros[MAX_BLOCK];
static const struct method learned = {.basis = BASIS_LEARNED};

VECTORIZED void motion_predict(const struct model *model, size_t block,
                               struct predictions *restrict predictions)
{
    const size_t size = model->layout.block_size;
    const struct track track = model_track(model, block);
    struct cfloat *paths = predictions->moved[0];
    struct cfloat *antennas = predictions->moved[PREDICT_ANTENNAS - PREDICT_PATHS];

    predictions->of[PREDICT_NOTHING] = zeros;
    predictions->of[PREDICT_LAST] = track.last;
    for (size_t i = 0; i < size; i++)
        paths[i] = cfloat_sum(track.last[i], track.path_step[i]);
    for (size_t i = 0; i < size; i++)
        antennas[i] =
            cfloat_sum(track.last[i], cfloat_product(track.antenna_drifts[i], track.last[i]));
    for (enum predictor predictor = PREDICT_PATHS; predictor < PREDICTOR_COUNT; predictor++) {
        const struct cfloat momentum = model->head->momenta[predictor];
        struct cfloat *prediction = predictions->moved[predictor - PREDICT_PATHS];

        for (size_t i = 0; i < size; i++)
            prediction[i] = cfloat_sum(prediction[i], cfloat_product(momentum, track.change[i]));
        if (!normalize(prediction, size))
            memcpy(prediction, track.last, size * sizeof *prediction);
        predictions->of[predictor] = prediction;
    }
}

/* What a prediction missed of the decoded block, once that is turned into phase with it. */
LANEWISE void find_misses(const struct cfloat *prediction, const struct cfloat *decoded,
                          struct cfloat *misses, size_t size)
{
    memcpy(misses, decoded, size * sizeof *misses);
    add_multiple(misses, (struct cfloat){-turn_toward(misses, prediction, size), 0}, prediction,
                 size);
}

static void adjust_momentum(struct cfloat *momentum, const struct cfloat *change,
                            const struct cfloat *misses, size_t size)
{
    const double energy =
        energy_of(change, size) + MISS_SHARE * energy_of(misses, size) + MOMENTUM_FLOOR;
    const struct cfloat moved = cfloat_sum(
        *momentum, cfloat_scaled(inner_of(change, misses, size), (float)(MOMENTUM_RATE / energy)));

    *momentum = cfloat_snapped((struct cfloat){clamped(moved.re, -MOST_MOMENTUM, MOST_MOMENTUM),
                                               clamped(moved.im, -MOST_MOMENTUM, MOST_MOMENTUM)});
}

/* A drift is the share of an entry that is added to it from one block to the next. */
LANEWISE void adjust_drifts(struct cfloat *restrict drifts, const struct cfloat *last,
                            const struct cfloat *misses, float rate, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        const struct cfloat slope = cfloat_product(misses[i], cfloat_conjugate(last[i]));
        const float step = rate / (cfloat_energy(last[i]) + DRIFT_FLOOR / (float)size);

        drifts[i] = cfloat_snapped(
            cfloat_sum(cfloat_scaled(drifts[i], DRIFT_KEPT), cfloat_scaled(slope, step)));
    }
}

/* `paths` is the last block in the learned basis. */
LANEWISE void adjust(const struct predictions *predictions, struct model *model, size_t block,
                     const struct cfloat *decoded, const struct cfloat *paths)
{
    const size_t size = model->layout.block_size;
    const struct track track = model_track(model, block);
    ALIGNED struct cfloat misses[MAX_BLOCK];

    find_misses(predictions->of[PREDICT_ANTENNAS], decoded, misses, size);
    adjust_momentum(&model->head->momenta[PREDICT_ANTENNAS], track.change, misses, size);
    adjust_drifts(track.antenna_drifts, track.last, misses, ANTENNA_RATE, size);

    find_misses(predictions->of[PREDICT_PATHS], decoded, misses, size);
    adjust_momentum(&model->head->momenta[PREDICT_PATHS], track.change, misses, size);
    model_to_basis(model, &learned, misses);
    adjust_drifts(track.path_drifts, paths, misses, PATH_RATE, size);
}

/* Along weak directions a change is mostly quantization noise, and later reports would spend no
 * bits there to correct it. A Wiener filter removes it. */
LANEWISE void remove_noise(const float *variances, struct cfloat *change, size_t size)
{
    for (size_t i = 0; i < size; i++)
        change[i] =
            cfloat_scaled(change[i], variances[i] / (variances[i] + NOISE_SHARE / (float)size));
}

VECTORIZED void motion_learn(const struct predictions *predictions, const float *variances,
                             struct model *model, size_t block, const struct cfloat *decoded)
{
    const size_t size = model->layout.block_size;
    const struct track track = model_track(model, block);
    struct cfloat *before = track.path_step; /* free for reuse, once the predictions are made */

    memcpy(before, track.last, size * sizeof *before);
    model_to_basis(model, &learned, before);
    if (model->head->has_last)
        adjust(predictions, model, block, decoded, before);
    memcpy(track.change, before, size * sizeof *before);

    memcpy(track.path_step, decoded, size * sizeof *decoded);
    const float kept = turn_toward(track.path_step, track.last, size);
    memcpy(track.last, track.path_step, size * sizeof *decoded);
    model_to_basis(model, &learned, track.path_step);

    add_multiple(track.change, (struct cfloat){-kept, 0}, track.path_step, size);
    remove_noise(variances, track.change, size);
    model_from_basis(model, &learned, track.change);

    for (size_t i = 0; i < size; i++)
        track.path_step[i] =
            cfloat_snapped(cfloat_product(track.path_drifts[i], track.path_step[i]));
    model_from_basis(model, &learned, track.path_step);
}
