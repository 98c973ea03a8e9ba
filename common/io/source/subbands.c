/* Holds a source's frame, and reduces it to the layers of its subbands. */
#include "io/source/subbands.h"

#include <stdlib.h>
#include <string.h>

struct ntcq_matrix_settings source_matrix(const struct source *source)
{
    return (struct ntcq_matrix_settings){
        .antenna_count = (unsigned)source->shape.antenna_count,
        .rx_count = (unsigned)source->rx_count,
        .subcarrier_count = (unsigned)source->subcarrier_count,
        .group = (unsigned)source->group,
        .layer_count = (unsigned)source->shape.layer_count,
    };
}

/* A subband has no more layers than it has vectors, or antennas. */
static bool settle_layers(struct source *source, const struct source_config *config,
                          struct error *error)
{
    const size_t usual = source->has_layer_axis ? source->rx_count : 1;
    const size_t count = config->layer_count ? config->layer_count : usual;
    const size_t vector_count = source_subcarriers_in(source, 0) * source->rx_count;

    source->shape.layer_count = count;
    if (count > source->shape.antenna_count)
        return reject(error, "%s has %zu antennas, which cannot carry %zu layers", source->name,
                      source->shape.antenna_count, count);
    if (count > vector_count)
        return reject(
            error,
            "%s has %zu receive antenna%s, too few for --layers %zu; ask for fewer, or if it has "
            "more, say so with --rx R for a raw frame or with --axes for an array",
            source->name, source->rx_count, source->rx_count == 1 ? "" : "s", count);
    return true;
}

static bool settle_bins(struct source *source, const struct source_config *config,
                        struct error *error)
{
    struct bin_set used;

    if (!config->used_bins)
        return true;
    if (!bins_parse(config->used_bins, source->name, source->subcarrier_count, &used, error))
        return false;
    source->unused = bins_complement(&used, source->subcarrier_count);
    return true;
}

bool source_settle_shape(struct source *source, const struct source_config *config,
                         struct error *error)
{
    source->group = config->group ? config->group : 1;
    if (source->group > 1 && source->subcarrier_count == 1)
        return reject(error, "%s has one subband, so --group has none to join%s", source->name,
                      source->is_stream ? "; --subbands S says how many a raw frame has" : "");
    source->shape.subband_count = (source->subcarrier_count + source->group - 1) / source->group;
    return settle_layers(source, config, error) && settle_bins(source, config, error);
}

bool source_make_frame(struct source *source, struct error *error)
{
    const struct ntcq_matrix_settings matrix = source_matrix(source);

    source->frame = source->vectors =
        calloc(source_vector_count(source), source->shape.antenna_count * sizeof *source->frame);
    source->reducer = NULL;
    if (source->group == 1 && (source->rx_count == 1 || source->has_layer_axis))
        return source->vectors || fail(error, "out of memory");

    const char *fault = ntcq_check_matrix_settings(&matrix);
    if (fault)
        return reject(error, "%s: %s", source->name, fault);
    source->frame = calloc(1, shape_bytes(source->shape));
    return (source->vectors && source->frame &&
            ntcq_reducer_create(&matrix, &source->reducer) == NTCQ_OK) ||
           fail(error, "out of memory");
}

void source_free_frame(struct source *source)
{
    if (source->frame != source->vectors)
        free(source->frame);
    free(source->vectors);
    ntcq_reducer_destroy(source->reducer);
}

void source_clear_unused(const struct source *source, float complex *vectors)
{
    if (source->subcarrier_count > 1)
        bins_clear_unused(&source->unused, vectors, source->subcarrier_count,
                          source->rx_count * source->shape.antenna_count);
}

/* A frame that cannot be reduced becomes zeros, which are skipped like it. */
static void reduce(struct source *source)
{
    if (ntcq_reduce(source->reducer, source->vectors, source_entry_count(source), source->frame,
                    shape_weights(source->shape)) != NTCQ_OK)
        memset(source->frame, 0, shape_bytes(source->shape));
}

static double energy_of(const float complex *vector, size_t length)
{
    double energy = 0;

    for (size_t i = 0; i < length; i++)
        energy += creal(vector[i] * conj(vector[i]));
    return energy;
}

/* Puts the user's own layers in the encoder's order, so that all who read the frame mean the same
 * by a layer's number. */
static void sort_layers(float complex *layers, size_t count, size_t length)
{
    for (float complex *next = layers + length; next < layers + count * length; next += length) {
        for (float complex *own = next; own > layers; own -= length) {
            float complex *before = own - length;

            if (!(energy_of(own, length) > LAYER_ORDER_MARGIN * energy_of(before, length)))
                break;
            for (size_t i = 0; i < length; i++) {
                const float complex held = own[i];

                own[i] = before[i];
                before[i] = held;
            }
        }
    }
}

void source_make_layers(struct source *source)
{
    const struct frame_shape shape = source->shape;

    if (source->reducer)
        reduce(source);
    for (size_t i = 0; !source->reducer && shape.layer_count > 1 && i < shape.subband_count; i++)
        sort_layers(source->frame + i * shape.layer_count * shape.antenna_count, shape.layer_count,
                    shape.antenna_count);
}
