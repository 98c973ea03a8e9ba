/* One step of the power method for each frame, on the first layer's responses in the middle of each
 * subband. */
#include "channel/combiner.h"

#include "ntcq_private.h"

void combiner_init(struct combiner *combiner, const struct matrix_shape *shape, struct pool *pool)
{
    combiner->shape = shape;
    combiner->weights = pool_take(pool, shape->rx_count, sizeof *combiner->weights);
    combiner->responses = pool_take(pool, shape->rx_count, sizeof *combiner->responses);
    combiner->next = pool_take(pool, shape->rx_count, sizeof *combiner->next);
}

void combiner_reset(struct combiner *combiner)
{
    memset(combiner->weights, 0, combiner->shape->rx_count * sizeof *combiner->weights);
}

void combiner_copy(struct combiner *to, const struct combiner *from)
{
    memcpy(to->weights, from->weights, to->shape->rx_count * sizeof *to->weights);
}

/* Sets the responses to the beam, and returns what the combiner makes of them. */
static struct cfloat hear(struct combiner *combiner, const struct cfloat *frame, size_t subband,
                          const struct cfloat *beam)
{
    const struct matrix_shape *shape = combiner->shape;
    const struct rows rows = rows_of(shape, frame, subband);
    const struct cfloat *middle =
        rows.entries + rows.count / shape->rx_count / 2 * matrix_width(shape);

    find_responses((const ntcq_complex *)middle, shape->rx_count, (const ntcq_complex *)beam,
                   shape->antenna_count, (ntcq_complex *)combiner->responses);
    return inner_of(combiner->responses, combiner->weights, shape->rx_count);
}

/* Where nothing is heard, it begins again with equal weights. */
void combiner_follow(struct combiner *combiner, const struct cfloat *frame,
                     const struct cfloat *layers)
{
    const struct matrix_shape *shape = combiner->shape;
    const size_t count = shape->rx_count;

    memset(combiner->next, 0, count * sizeof *combiner->next);
    for (size_t i = 0; i < matrix_subbands(shape); i++) {
        const struct cfloat heard = hear(combiner, frame, i, layers + i * matrix_beam_size(shape));

        rows_add(combiner->next, heard, combiner->responses, count);
    }

    const bool has_heard = normalize(combiner->next, count);
    for (size_t k = 0; k < count; k++)
        combiner->weights[k] = has_heard ? combiner->next[k] : (struct cfloat){1};
}

/* The later layers are turned toward their neighbours instead. */
void combiner_set_phases(struct combiner *combiner, const struct cfloat *frame,
                         struct cfloat *layers)
{
    const size_t length = combiner->shape->antenna_count;
    const size_t size = matrix_beam_size(combiner->shape);

    for (size_t i = 0; i < matrix_subbands(combiner->shape); i++, layers += size) {
        const struct cfloat turn = cfloat_direction(hear(combiner, frame, i, layers));

        for (size_t k = 0; k < length; k++)
            layers[k] = cfloat_product(layers[k], turn);
        for (size_t first = length; i > 0 && first < size; first += length)
            turn_toward(layers + first, layers + first - size, length);
    }
}
