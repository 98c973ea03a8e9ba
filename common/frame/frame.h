/* One estimate of a user's channel, and its reduction to the layers that are quantized. */
#ifndef FRAME_FRAME_H
#define FRAME_FRAME_H

#include <complex.h>

#include "base/error.h"
#include "base/sizes.h"
#include "frame/config.h"
#include "frame_shape.h"

/* An estimate has a vector of antenna_count entries for each subcarrier and each receive antenna.
 * Those of `group` subcarriers are reduced to the layers of a subband. An input that has layers
 * already holds them in the receive antennas' place, and is reduced only if it is grouped. */
struct frame {
    size_t subcarrier_count, rx_count, group;
    bool has_layer_axis;
    struct frame_shape shape; /* of `layers` */

    uint64_t number;        /* its index in the input */
    bool is_timed;          /* the radio states the frames' times */
    int64_t time_ns;        /* on its clock; NEVER for a frame that was lost */
    float complex *vectors; /* subcarrier, then rx, then antenna */
    float complex *layers;  /* subband, then layer; the same array if nothing is reduced */
    ntcq_reducer *reducer;  /* NULL if nothing is reduced */
};

static inline size_t frame_vector_count(const struct frame *frame)
{
    return frame->subcarrier_count * frame->rx_count;
}

static inline size_t frame_entry_count(const struct frame *frame)
{
    return frame_vector_count(frame) * frame->shape.antenna_count;
}

/* The last subband takes the subcarriers that are left. */
static inline size_t frame_subcarriers_in(const struct frame *frame, size_t subband)
{
    return fewer(frame->group, frame->subcarrier_count - subband * frame->group);
}

/* The frame's sizes, as libntcq takes them. The array's rows and polarizations are left as 0. */
struct ntcq_matrix_settings frame_matrix(const struct frame *frame);

/* Sets the counts of subcarriers and receive antennas from the options alone. */
void frame_take_sizes(struct frame *frame, const struct frame_config *config, size_t antenna_count);

/* Once the vectors have their shape, sets the subbands and the layers. `name` begins a message. */
bool frame_settle(struct frame *frame, const struct frame_config *config, const char *name,
                  struct error *error);

/* Gives a settled frame arrays and a reducer of its own. Close it even if this fails. */
bool frame_open(struct frame *frame, const char *name, struct error *error);

/* Safe on a zeroed struct. */
void frame_close(struct frame *frame);

/* Sets the layers from the vectors. An unusable frame that is reduced becomes zeros. */
void frame_make_layers(struct frame *frame);

#endif
