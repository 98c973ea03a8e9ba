/* What the user says of the frames, wherever they come from. */
#ifndef FRAME_CONFIG_H
#define FRAME_CONFIG_H

#include <stdbool.h>

enum frame_content {
    CONTENT_TRACE,
    CONTENT_MATRIX,   /* it must be square, and may be real */
    CONTENT_MATRICES, /* whose axes are named */
};

/* How a beam f is received: as y = h^H f, unless the estimates are for y = h^T f. */
enum convention { CONVENTION_UNSTATED, CONVENTION_HERMITIAN, CONVENTION_TRANSPOSE };

/* What the user did not say is 0 or NULL. */
struct frame_config {
    enum frame_content content;
    unsigned min_antennas, max_antennas;
    unsigned antenna_count, subcarrier_count, rx_count;
    unsigned group; /* subcarriers to a subband */
    unsigned layer_count;
    const char *axes;      /* of an array, such as "frame,antenna" */
    const char *used_bins; /* such as "4-31,33-60" */
    enum convention convention;
    bool is_fft_order;
};

#endif
