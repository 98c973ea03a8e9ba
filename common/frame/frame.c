/* Shapes and holds a frame, and reduces it to the layers of its subbands. */
#include "frame/frame.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

struct ntcq_matrix_settings frame_matrix(const struct frame *frame)
{
    return (struct ntcq_matrix_settings){
        .antenna_count = (unsigned)frame->shape.antenna_count,
        .rx_count = (unsigned)frame->rx_count,
        .subcarrier_count = (unsigned)frame->subcarrier_count,
        .group = (unsigned)frame->group,
        .layer_count = (unsigned)frame->shape.layer_count,
        .fft_order = frame->shape.is_fft_order,
    };
}

/* A subband has no more layers than it has vectors, or antennas. */
static bool settle_layers(struct frame *frame, const struct frame_config *config, const char *name,
                          struct error *error)
{
    const size_t usual = frame->has_layer_axis ? frame->rx_count : 1;
    const size_t count = config->layer_count ? config->layer_count : usual;
    const size_t vector_count = frame_subcarriers_in(frame, 0) * frame->rx_count;

    frame->shape.layer_count = count;
    if (count > frame->shape.antenna_count)
        return reject(error, "%s has %zu antennas, which cannot carry %zu layers", name,
                      frame->shape.antenna_count, count);
    if (count > vector_count)
        return reject(
            error,
            "%s has %zu receive antenna%s, too few for --layers %zu; ask for fewer, or if it has "
            "more, say so with --rx R for a raw frame or with --axes for an array",
            name, frame->rx_count, plural(frame->rx_count), count);
    return true;
}

void frame_take_sizes(struct frame *frame, const struct frame_config *config, size_t antenna_count)
{
    frame->subcarrier_count = config->subcarrier_count ? config->subcarrier_count : 1;
    frame->rx_count = config->rx_count ? config->rx_count : 1;
    frame->shape.antenna_count = antenna_count;
}

bool frame_settle(struct frame *frame, const struct frame_config *config, const char *name,
                  struct error *error)
{
    frame->group = config->group ? config->group : 1;
    if (frame->group > 1 && frame->subcarrier_count == 1)
        return reject(error,
                      "%s has one subband, so --group has none to join; --subbands S says how many "
                      "a raw frame has",
                      name);
    frame->shape.is_fft_order = config->is_fft_order;
    frame->shape.subband_count = (frame->subcarrier_count + frame->group - 1) / frame->group;
    return settle_layers(frame, config, name, error);
}

bool frame_open(struct frame *frame, const char *name, struct error *error)
{
    const struct ntcq_matrix_settings matrix = frame_matrix(frame);

    frame->layers = frame->vectors =
        calloc(frame_vector_count(frame), frame->shape.antenna_count * sizeof *frame->layers);
    frame->reducer = NULL;
    if (frame->group == 1 && (frame->rx_count == 1 || frame->has_layer_axis))
        return frame->vectors || fail(error, "out of memory");

    const char *fault = ntcq_check_matrix_settings(&matrix);
    if (fault)
        return reject(error, "%s: %s", name, fault);
    frame->layers = calloc(1, shape_bytes(frame->shape));
    return (frame->vectors && frame->layers &&
            ntcq_reducer_create(&matrix, &frame->reducer) == NTCQ_OK) ||
           fail(error, "out of memory");
}

void frame_close(struct frame *frame)
{
    if (frame->layers != frame->vectors)
        free(frame->layers);
    free(frame->vectors);
    ntcq_reducer_destroy(frame->reducer);
}

/* A frame that cannot be reduced becomes zeros, which are skipped like it. */
static void reduce(struct frame *frame)
{
    if (ntcq_reduce(frame->reducer, frame->vectors, frame_entry_count(frame), frame->layers,
                    shape_weights(frame->shape)) != NTCQ_OK)
        memset(frame->layers, 0, shape_bytes(frame->shape));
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

void frame_make_layers(struct frame *frame)
{
    const struct frame_shape shape = frame->shape;

    if (frame->reducer)
        reduce(frame);
    for (size_t i = 0; !frame->reducer && shape.layer_count > 1 && i < shape.subband_count; i++)
        sort_layers(frame->layers + i * shape.layer_count * shape.antenna_count, shape.layer_count,
                    shape.antenna_count);
}
