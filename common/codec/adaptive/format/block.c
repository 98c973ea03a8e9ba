/* The syntax of a block: the method, and then the quantizer's own symbols. */
#include "adaptive/format/block.h"

#include "adaptive/format/variances.h"

#define BARE_ERROR FORMAT(0.1F) /* the energy that a bare beam is thought to miss */
#define POLAR_STEP FORMAT(2.)   /* in standard deviations, at a rate of 0 */

double block_room(const struct model *model, size_t block, const struct method *method)
{
    struct method copy = *method;
    struct coder coder = coder_to(NULL, 0, layout_bits(&model->layout, block));

    method_code(&coder, &model->head->methods, &model->grid, &copy);
    return coder_room(&coder);
}

/* The polar quantizer's step is about what suits a Gaussian vector of the level's norm. */
float block_scale(const struct model *model, const struct method *method)
{
    const double size = (double)model->layout.block_size;
    const double rate = (double)layout_bits(&model->layout, 0) / size;
    const double octaves = (double)method->level / LEVELS_PER_OCTAVE;

    if (method->quantizer == QUANTIZE_GAUSSIAN)
        return (float)binary_power(octaves);
    return (float)(POLAR_STEP * binary_power(octaves - rate / 2) / sqrt(size));
}

void block_prepare(const struct model *model, struct block_report *report, double room)
{
    const struct method *method = &report->method;
    const size_t size = model->layout.block_size;

    report->allocation.size = size;
    if (method_is_bare(method)) {
        for (size_t i = 0; i < size; i++)
            report->allocation.variances[i] = BARE_ERROR / (float)size;
        gaussian_allocate(&report->allocation, 0);
        return;
    }
    if (method->quantizer == QUANTIZE_GAUSSIAN) {
        variances_expect(model, report->block, method, block_scale(model, method),
                         report->allocation.variances);
        gaussian_allocate(&report->allocation, room > 0 ? (size_t)room : 0);
        return;
    }

    float sum = 0;
    if (method->basis != BASIS_BEAMS)
        variances_find(model, method->basis, report->hints);
    for (size_t i = 0; i < size; i++) {
        report->hints[i] = method->basis == BASIS_BEAMS ? 1 : sqrtf(report->hints[i]);
        sum += report->hints[i];
    }
    for (size_t i = 0; i < size; i++)
        report->hints[i] *= (float)size / sum;
    report->setting =
        (struct magnitude_setting){model->magnitudes[method->basis], &model->grid, report->hints,
                                   method->predictor == PREDICT_NOTHING, room};
}

/* Writes or reads all of it. */
static void code_block(struct coder *coder, const struct model *model, struct block_report *report)
{
    method_code(coder, &model->head->methods, &model->grid, &report->method);
    block_prepare(model, report, coder_room(coder));
    if (report->method.quantizer == QUANTIZE_GAUSSIAN) {
        gaussian_code(coder, &report->allocation, &report->path);
        return;
    }
    magnitudes_code(coder, &report->setting, report->magnitudes);
    phases_allocate(&report->phases, report->magnitudes, model->layout.block_size,
                    report->setting.has_free_phase, coder_room(coder));
    phases_code(coder, &report->phases);
}

bool block_write(const struct model *model, struct block_report *report, uint8_t *bits)
{
    const struct layout *layout = &model->layout;
    struct coder coder =
        coder_to(bits, layout_start(layout, report->block), layout_bits(layout, report->block));

    code_block(&coder, model, report);
    return coder_finish(&coder);
}

/* The coder is handed each field to write even when it reads, so all must hold something. */
void block_read(const struct model *model, size_t block, const uint8_t *bits, size_t position,
                struct block_report *report)
{
    const struct layout *layout = &model->layout;
    struct coder coder =
        coder_from(bits, position + layout_start(layout, block), layout_bits(layout, block));

    report->block = block;
    report->method = (struct method){0};
    memset(report->path.symbols, 0, layout->block_size);
    memset(report->magnitudes, 0, layout->block_size * sizeof(uint16_t));
    memset(report->phases.symbols, 0, layout->block_size * sizeof(uint16_t));
    code_block(&coder, model, report);
}

void block_rebuild(const struct block_report *report, size_t size, struct cfloat *coefficients)
{
    if (report->method.quantizer == QUANTIZE_GAUSSIAN)
        gaussian_rebuild(&report->allocation, &report->path, coefficients);
    else
        phases_rebuild(&report->phases, report->magnitudes, size, coefficients);
    if (method_is_bare(&report->method))
        coefficients[0].re = 1;
}
