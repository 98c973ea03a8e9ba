/* The decoder takes the earlier layers out of each, and gives every subband unit norm. So a
 * target's part along those layers is free, as are each subband's size and phase, and all are
 * chosen to make it easy to code. */
#include "layers/target.h"

/* follow_last() acts only if this share of the last beam's energy lies outside the earlier layers,
 * and that part's squared correlation with the target's is over LEAST_MATCH. */
#define LEAST_OUTSIDE 0.1F
#define LEAST_MATCH   0.2F

#define ALIGNING_ROUNDS 2

/* One subband of a struct layer_turn. */
struct subband {
    size_t length, layer_count, layer;
    const struct cfloat *given, *decoded;
};

/* x's parts along the decoded layers. */
struct parts {
    struct cfloat of[NTCQ_MAX_LAYERS];
};

static struct parts parts_of(const struct subband *subband, const struct cfloat *x)
{
    struct parts parts = {0};

    for (size_t k = 0; k < subband->layer; k++)
        parts.of[k] = inner_of(subband->decoded + k * subband->length, x, subband->length);
    return parts;
}

/* x^H y, once the decoded layers are taken out of both. */
static struct cfloat match_outside(const struct subband *subband, const struct cfloat *x,
                                   const struct parts *of_x, const struct cfloat *y,
                                   const struct parts *of_y)
{
    struct cfloat match = inner_of(x, y, subband->length);

    for (size_t k = 0; k < subband->layer; k++)
        match = cfloat_sum(
            match, cfloat_product(cfloat_scaled(cfloat_conjugate(of_x->of[k]), -1), of_y->of[k]));
    return match;
}

/* One step of the power method on what the decoded layers have left of the channel. It lets a layer
 * make up for what the stronger ones missed. More steps would stray from the eigenvector, which
 * changes more smoothly. */
VECTORIZED static void aim(const struct subband *subband, struct cfloat *target)
{
    const size_t length = subband->length;
    const struct cfloat *own = subband->given + subband->layer * length;
    const struct parts of_own = parts_of(subband, own);
    struct cfloat sum[NTCQ_MAX_ANTENNAS];

    /* The first layer has nothing to make up for. */
    if (subband->layer == 0)
        memcpy(sum, own, length * sizeof *sum);
    else
        memset(sum, 0, length * sizeof *sum);
    for (size_t i = 0; subband->layer > 0 && i < subband->layer_count; i++) {
        const struct cfloat *given = subband->given + i * length;
        const struct parts of_given = parts_of(subband, given);
        const struct cfloat weight = match_outside(subband, given, &of_given, own, &of_own);

        for (size_t k = 0; k < length; k++)
            sum[k] = cfloat_sum(sum[k], cfloat_product(weight, given[k]));
    }

    const double energy = energy_of(sum, length);
    vector_direction(&target->re, &sum->re, energy > 0 ? energy : 1, length);
}

/* Moves the target's part along the earlier layers toward the last beam's, so that no bits go to a
 * change that the decoder removes. The step shrinks with the last beam's energy outside those
 * layers. */
VECTORIZED static void follow_last(const struct subband *subband, const ntcq_decoder *own,
                                   size_t index, struct cfloat *target)
{
    struct cfloat last[NTCQ_MAX_ANTENNAS];

    memcpy(last, own->methods->last(own, index), subband->length * sizeof *last);
    if (!normalize(last, subband->length))
        return;

    const struct parts of_last = parts_of(subband, last);
    const struct parts of_target = parts_of(subband, target);
    const struct cfloat match = match_outside(subband, last, &of_last, target, &of_target);
    const float outside = match_outside(subband, last, &of_last, last, &of_last).re;
    const float wanted = match_outside(subband, target, &of_target, target, &of_target).re;

    if (outside < LEAST_OUTSIDE || cfloat_energy(match) <= LEAST_MATCH * outside * wanted)
        return;
    for (size_t k = 0; k < subband->layer; k++)
        add_multiple(target,
                     cfloat_sum(cfloat_product(of_last.of[k], match),
                                cfloat_scaled(of_target.of[k], -outside)),
                     subband->decoded + k * subband->length, subband->length);
    normalize(target, subband->length);
}

/* Turns each subband toward the one before, and then toward the sum of all the others. */
VECTORIZED static void align(struct frame_shape shape, struct cfloat *target)
{
    const size_t length = shape.antenna_count;
    struct cfloat *const end = target + shape.subband_count * length;
    struct cfloat sum[NTCQ_MAX_ANTENNAS];

    memcpy(sum, target, length * sizeof *sum);
    for (struct cfloat *x = target + length; x < end; x += length) {
        turn_toward(x, x - length, length);
        add_multiple(sum, (struct cfloat){1}, x, length);
    }
    for (size_t round = 0; round < ALIGNING_ROUNDS && shape.subband_count > 2; round++) {
        for (struct cfloat *x = target; x < end; x += length) {
            add_multiple(sum, (struct cfloat){-1}, x, length);
            turn_toward(x, sum, length);
            add_multiple(sum, (struct cfloat){1}, x, length);
        }
    }
}

void layer_target(const struct layer_turn *turn, struct cfloat *target)
{
    const struct frame_shape shape = turn->shape;
    const size_t length = shape.antenna_count;

    for (size_t i = 0; i < shape.subband_count; i++) {
        const size_t first = i * shape.layer_count * length;
        const struct subband subband = {length, shape.layer_count, turn->layer, turn->given + first,
                                        turn->decoded + first};

        aim(&subband, target + i * length);
        if (turn->layer > 0 && turn->own->methods->last)
            follow_last(&subband, turn->own, i, target + i * length);
    }
    if (turn->own->mode->budget_range) /* the others code each subband alone */
        align(shape, target);
    if (energy_of(target, shape.subband_count * length) == 0)
        target[0].re = 1; /* the earlier layers have left nothing */
}
