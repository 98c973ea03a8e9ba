/* Takes the channel apart into paths, follows each in time, and puts their forecasts together.
 *
 * A path is a tap of delay and a direction, which is learned and so needs no calibrated array. Few
 * rays share one, so its Doppler spectrum is sparse and a long filter sees far ahead. What the
 * paths leave of a tap goes through one filter for all its antennas. */
#ifndef NTCQ_CHANNEL_PATHS_H
#define NTCQ_CHANNEL_PATHS_H

#include "channel/lattice.h"
#include "channel/matrix_shape.h"
#include "channel/taps.h"

/* The antennas as one or two like subarrays, such as polarizations, which share the directions. */
struct subarrays {
    size_t count, size;
    size_t stride, element_stride;
};

struct paths {
    struct tap_grid grid;
    struct subarrays subarrays;
    size_t width, antenna_count;
    size_t stream_count; /* a stream is one subarray at one receive antenna */

    struct tap_block *blocks;
    struct path_bank *banks;
    size_t bank_count, banks_in_use;

    struct cfloats *taps, *gains; /* work space: a frame, and a path at each stream */
};

void paths_init(struct paths *paths, const struct matrix_shape *shape, struct subarrays subarrays,
                struct pool *pool);
void paths_reset(struct paths *paths);
void paths_copy(struct paths *to, const struct paths *from); /* of the same shape */

/* Each of these takes one step in time. */
void paths_learn(struct paths *paths, const struct cfloat *frame);
void paths_coast(struct paths *paths);

/* The power of the paths whose Doppler shift is over a quarter of a turn a step. */
float paths_power_at_edge(const struct paths *paths);

/* The frame `lead` steps after the last, without its noise. */
void paths_forecast(struct paths *paths, double lead, struct cfloat *frame);

#endif
