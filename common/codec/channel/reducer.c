/* The public step from channel matrices to layers. */
#include <stdlib.h>

#include "channel/reduction.h"

struct ntcq_reducer {
    struct pool pool;
    struct matrix_shape shape;
    struct reduction reduction;
};

enum ntcq_status ntcq_reducer_create(const struct ntcq_matrix_settings *settings,
                                     ntcq_reducer **reducer)
{
    *reducer = NULL;
    if (ntcq_check_matrix_settings(settings))
        return NTCQ_BAD_SETTINGS;

    ntcq_reducer *made = calloc(1, sizeof *made);
    if (!made)
        return NTCQ_NO_MEMORY;
    made->shape = matrix_shape_of(settings);
    reduction_init(&made->reduction, &made->shape, EXACT_LAYERS, &made->pool);
    if (made->pool.has_failed) {
        ntcq_reducer_destroy(made);
        return NTCQ_NO_MEMORY;
    }
    *reducer = made;
    return NTCQ_OK;
}

void ntcq_reducer_destroy(ntcq_reducer *reducer)
{
    if (!reducer)
        return;
    pool_free(&reducer->pool);
    free(reducer);
}

enum ntcq_status ntcq_reduce(ntcq_reducer *reducer, const ntcq_complex *estimate,
                             size_t entry_count, ntcq_complex *layers, size_t room)
{
    const struct matrix_shape *shape = &reducer->shape;
    double powers[NTCQ_MAX_LAYERS];

    if (entry_count != matrix_size(shape) || room < matrix_weights(shape))
        return NTCQ_BAD_LENGTH;

    const double energy = vector_energy((const float *)estimate, entry_count);
    if (energy == 0 || !isfinite(energy))
        return NTCQ_SKIPPED;
    for (size_t i = 0; i < matrix_subbands(shape); i++) {
        struct cfloat *own = (struct cfloat *)layers + i * matrix_beam_size(shape);

        reduction_run(&reducer->reduction, rows_of(shape, (const struct cfloat *)estimate, i), own,
                      powers);
        matrix_scale_layers(shape, i, own, powers, own);
    }
    return NTCQ_OK;
}
