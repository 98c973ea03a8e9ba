/* Subtracts each prediction from a block, and transforms what is left. */
#include "adaptive/search/candidates.h"

#include "adaptive/format/motion.h"
#include "adaptive/search/aim.h"
#include "adaptive/search/target.h"

/* A predictor is passed over if it leaves so many times what the best one does. What a worse one
 * leaves may be sparser, and without any the common phase is free. */
#define WORSE_PREDICTOR 2
#define WORSE_WITHOUT   8

static void add_bases(struct candidates *candidates, const struct model *model,
                      enum predictor predictor, const struct cfloat *missed, enum basis end)
{
    const size_t size = model->layout.block_size;
    const float energy = (float)energy_of(missed, size) + 1e-12F;

    for (enum basis basis = 0; basis < end; basis++) {
        struct candidate *candidate = &candidates->list[candidates->count++];

        candidate->method = (struct method){predictor, basis};
        candidate->energy = energy;
        candidate->losses[QUANTIZE_GAUSSIAN] = candidate->losses[QUANTIZE_POLAR] = INFINITY;
        if (basis == BASIS_BEAMS)
            candidate->method.aim = aim_find(&model->grid, missed);
        memcpy(candidate->coefficients, missed, size * sizeof *missed);
        model_to_basis(model, &candidate->method, candidate->coefficients);
        candidate->peak_energy = 1e-12F;
        for (size_t i = 0; i < size; i++) {
            const float own = cfloat_energy(candidate->coefficients[i]);

            candidate->sizes[i] = sqrtf(own);
            candidate->peak_energy = own > candidate->peak_energy ? own : candidate->peak_energy;
        }
    }
}

void candidates_list(struct candidates *candidates, const struct model *model, size_t block,
                     const struct cfloat *estimate)
{
    struct cfloat missed[PREDICTOR_COUNT][MAX_BLOCK];
    double losses[PREDICTOR_COUNT] = {1};
    enum predictor best = PREDICT_NOTHING;

    target_take(model, block, estimate, missed[PREDICT_NOTHING]);
    for (enum predictor predictor = PREDICT_LAST; predictor < PREDICTOR_COUNT; predictor++) {
        motion_predict(model, block, predictor, candidates->predictions[predictor]);
        losses[predictor] = INFINITY;
        if (target_subtract(&model->layout, missed[PREDICT_NOTHING],
                            candidates->predictions[predictor], missed[predictor]))
            losses[predictor] =
                1 - 1 / (1 + energy_of(missed[predictor], model->layout.block_size));
        best = losses[predictor] < losses[best] ? predictor : best;
    }

    /* Aiming beams takes longest, and seldom wins on what a second-best predictor leaves. */
    candidates->count = 0;
    for (enum predictor predictor = 0; predictor < PREDICTOR_COUNT; predictor++)
        if (losses[predictor] <=
            (predictor == PREDICT_NOTHING ? WORSE_WITHOUT : WORSE_PREDICTOR) * losses[best])
            add_bases(candidates, model, predictor, missed[predictor],
                      predictor == PREDICT_NOTHING || predictor == best ? BASIS_COUNT
                                                                        : BASIS_BEAMS);
}
