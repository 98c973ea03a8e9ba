/* The syntax of a block: the method, and then the quantizer's own symbols. */
#include "adaptive/format/block.h"

#define BARE_ERROR FORMAT(0.1F) /* the energy that a bare beam is thought to miss */
#define POLAR_STEP FORMAT(2.)   /* in standard deviations, at a rate of 0 */

double block_room(const struct expectation *expectation, const struct method *method)
{
    const struct model *model = expectation->model;
    struct method copy = *method;
    struct coder coder = coder_to(NULL, 0, layout_bits(&model->layout, expectation->block));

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

VECTORIZED void block_hint(const struct expectation *expectation, enum basis basis,
                           float *restrict hints)
{
    const struct variances *variances = &expectation->variances;
    const size_t size = expectation->model->layout.block_size;

    if (basis == BASIS_BEAMS)
        for (size_t i = 0; i < size; i++)
            hints[i] = 1;
    else
        for (size_t i = 0; i < size; i++)
            hints[i] = variances->roots[basis][i] * ((float)size / variances->root_sums[basis]);
}

void block_prepare(const struct expectation *expectation, struct block_report *report, double room)
{
    const struct model *model = expectation->model;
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
        variances_expect(&expectation->variances, model, expectation->block, method,
                         block_scale(model, method), report->allocation.variances);
        gaussian_allocate(&report->allocation, room > 0 ? (size_t)room : 0);
        return;
    }

    block_hint(expectation, method->basis, report->hints);
    report->setting =
        (struct magnitude_setting){model->magnitudes[method->basis], &model->grid, report->hints,
                                   method->predictor == PREDICT_NOTHING, room};
}

/* Writes or reads all that comes before the phases. */
static void code_head(struct coder *coder, const struct expectation *expectation,
                      struct block_report *report)
{
    const struct model *model = expectation->model;

    method_code(coder, &model->head->methods, &model->grid, &report->method);
    if (coder->from || report->method.quantizer == QUANTIZE_POLAR)
        block_prepare(expectation, report, coder_room(coder));
    report->phases.count = 0;
    if (report->method.quantizer == QUANTIZE_GAUSSIAN) {
        gaussian_code(coder, &report->allocation, &report->path);
        return;
    }
    magnitudes_code(coder, &report->setting, report->magnitudes, &report->update);
    phases_allocate(&report->phases, report->magnitudes, model->layout.block_size,
                    report->setting.has_free_phase, coder_room(coder));
}

struct coder block_begin_writing(const struct expectation *expectation, struct block_report *report,
                                 uint8_t *bits, size_t start)
{
    const struct layout *layout = &expectation->model->layout;
    struct coder coder = coder_to(bits, start, layout_bits(layout, expectation->block));

    code_head(&coder, expectation, report);
    return coder;
}

bool block_end_writing(struct coder *coder, struct block_report *report)
{
    phases_code(coder, &report->phases);
    return coder_finish(coder);
}

/* The code_*() functions take a value to write even when they read, so the fields are zeroed
 * first. */
void block_read(const struct expectation *expectation, const uint8_t *bits, size_t start,
                struct block_report *report)
{
    const struct layout *layout = &expectation->model->layout;
    struct coder coder = coder_from(bits, start, layout_bits(layout, expectation->block));

    report->method = (struct method){0};
    memset(report->path.symbols, 0, layout->block_size);
    memset(report->magnitudes, 0, layout->block_size * sizeof(uint16_t));
    memset(report->phases.symbols, 0, layout->block_size * sizeof(uint16_t));
    code_head(&coder, expectation, report);
    phases_code(&coder, &report->phases);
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
