/* Turns a block's bits into beams, and into what the model learns. Every operation here, and in
 * what it calls, is part of the format. */
#include "adaptive/format/decode.h"

#include "adaptive/format/block.h"

/* The expected squared error of a polar coefficient, in squared steps: where its magnitude is not
 * 0, and where it is. */
#define POLAR_ERROR     FORMAT(0.17F)
#define ZERO_ERROR      FORMAT(0.1F)
#define MOST_ZERO_ERROR FORMAT(0.5F)

#define SHOWN_SHARE   FORMAT(0.2F) /* of the block itself in what the variances learn from */
#define EMPTY_SUBBAND FORMAT(1e-9) /* its energy, in a block of unit norm */

struct decoding {
    ALIGNED struct cfloat novelty[MAX_BLOCK]; /* what was coded */
    float errors[MAX_BLOCK]; /* the energy that its coefficients are thought to miss */
    struct cfloat block[MAX_BLOCK];
    double novel_energy, error_energy;
    const struct expectation *expectation;
    struct block_report report;
};

LANEWISE float polar_error(unsigned magnitude, float hint)
{
    const float left = clamped(ZERO_ERROR * hint, 0, MOST_ZERO_ERROR);

    return magnitude ? POLAR_ERROR : left;
}

LANEWISE void rebuild_novelty(const struct model *model, struct decoding *decoding)
{
    const struct block_report *report = &decoding->report;
    const size_t size = model->layout.block_size;
    const float scale = block_scale(model, &report->method);

    block_rebuild(report, size, decoding->novelty);
    if (report->method.quantizer == QUANTIZE_GAUSSIAN)
        gaussian_errors(&report->allocation, decoding->errors);
    else
        for (size_t i = 0; i < size; i++)
            decoding->errors[i] = polar_error(report->magnitudes[i], report->hints[i]);

    for (size_t i = 0; i < size; i++) {
        decoding->novelty[i] = cfloat_scaled(decoding->novelty[i], scale);
        decoding->errors[i] *= scale * scale;
    }
    decoding->error_energy = 0;
    for (size_t i = 0; i < size; i++)
        decoding->error_energy += decoding->errors[i];
    decoding->novel_energy = energy_of(decoding->novelty, size);
    model_from_basis(model, &report->method, decoding->novelty);
}

/* The encoder's novelty is orthogonal to the prediction, so any part along the prediction is
 * quantization noise, and is removed. */
LANEWISE void add_prediction(const struct model *model, struct decoding *decoding)
{
    const size_t size = model->layout.block_size;
    const struct cfloat *prediction =
        decoding->expectation->predictions.of[decoding->report.method.predictor];
    struct cfloat *restrict block = decoding->block;
    const struct cfloat along = inner_of(prediction, decoding->novelty, size);
    const struct cfloat weight = {1 - along.re, -along.im};

    for (size_t i = 0; i < size; i++)
        block[i] = cfloat_sum(cfloat_product(weight, prediction[i]), decoding->novelty[i]);
    if (normalize(block, size))
        return;
    for (size_t i = 0; i < size; i++)
        block[i] = (struct cfloat){1 / sqrtf((float)size), 0};
}

/* A subband that decoded to almost zero takes the beam of the block's strongest subband. */
static void write_beams(const struct layout *layout, size_t index, const struct cfloat *block,
                        float *beam, size_t beam_stride)
{
    const size_t count = layout->frame.antenna_count;
    const size_t first = index * layout->block_subbands;
    double energies[MAX_BLOCK_SUBBANDS];
    size_t strongest = 0;

    for (size_t i = 0; i < layout->block_subbands; i++) {
        energies[i] = energy_of(block + i * count, count);
        strongest = energies[i] > energies[strongest] ? i : strongest;
    }
    for (size_t i = 0; i < layout->block_subbands && first + i < layout->frame.subband_count; i++) {
        const size_t from = count * (energies[i] > EMPTY_SUBBAND ? i : strongest);

        vector_normalize(beam + shape_place(layout->frame, first + i) * beam_stride,
                         &block[from].re, count);
    }
}

/* A direction that gets no bits never appears in the novelty, so a share of the decoded block is
 * mixed in. Its sign alternates between blocks, so that the cross terms cancel. */
LANEWISE void learn_variances(struct model *model, struct decoding *decoding)
{
    const size_t size = model->layout.block_size;
    const float share = decoding->report.method.predictor == PREDICT_NOTHING ? 0 : SHOWN_SHARE;
    const float factor = (float)((1 - share) / (decoding->novel_energy + decoding->error_energy));
    const float sign = model->head->is_odd ? -1 : 1;

    model->head->is_odd = !model->head->is_odd;

    for (size_t i = 0; i < size; i++) {
        decoding->novelty[i] =
            cfloat_snapped(cfloat_sum(cfloat_scaled(decoding->novelty[i], sqrtf(factor)),
                                      cfloat_scaled(decoding->block[i], sign * sqrtf(share))));
        decoding->errors[i] *= factor;
    }
    variances_learn(&decoding->expectation->variances, model, decoding->novelty, decoding->errors,
                    decoding->report.method.basis);
}

LANEWISE void learn(struct model *model, struct decoding *decoding)
{
    const struct expectation *expectation = decoding->expectation;
    const struct block_report *report = &decoding->report;
    const struct method *method = &report->method;
    const size_t size = model->layout.block_size;
    const struct track track = model_track(model, expectation->block);
    const bool ends_report = expectation->block + 1 == model->layout.block_count;
    const double missed_energy = decoding->novel_energy + decoding->error_energy;
    const float factor = (float)(1 / (missed_energy + (method->predictor != PREDICT_NOTHING)));

    for (size_t i = 0; i < size; i++)
        track.errors[i] = factor * decoding->errors[i];
    *track.error_basis = method->basis;

    if (method->quantizer == QUANTIZE_POLAR)
        magnitudes_learn(model->magnitudes[method->basis], &report->update, size);
    if (model->prior && ends_report && !model->head->has_last)
        model_reset_methods(model); /* the prior's are those of a first report */
    method_model_learn(&model->head->methods, layout_bits(&model->layout, 0), method,
                       missed_energy);
    motion_learn(&expectation->predictions, expectation->variances.of[BASIS_LEARNED], model,
                 expectation->block, decoding->block);
    learn_variances(model, decoding);
    model->head->has_last |= ends_report;
}

VECTORIZED void decode_block(struct model *model, const struct expectation *expectation,
                             const uint8_t *bits, size_t position, float *beam, size_t beam_stride)
{
    struct decoding decoding;

    decoding.expectation = expectation;
    block_read(expectation, bits, position + layout_start(&model->layout, expectation->block),
               &decoding.report);
    rebuild_novelty(model, &decoding);
    add_prediction(model, &decoding);
    write_beams(&model->layout, expectation->block, decoding.block, beam, beam_stride);
    learn(model, &decoding);
}
