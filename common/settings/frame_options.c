/* Declares the options of a frame. */
#include "settings/frame_options.h"

#include "frame/config.h"
#include "ntcq.h"

#define INPUT(name) offsetof(struct frame_config, name)

static bool parse_convention(const struct option *option, const char *text, void *field,
                             struct error *error)
{
    bool conjugates;

    if (!parse_switch(option, text, &conjugates, error))
        return false;
    *(enum convention *)field = conjugates ? CONVENTION_TRANSPOSE : CONVENTION_HERMITIAN;
    return true;
}

const struct option frame_options[] = {
    {"antennas", "M", "the antennas in a raw frame; in an array, picks the axis of that length",
     parse_count, INPUT(antenna_count), .min = NTCQ_MIN_ANTENNAS, .max = NTCQ_MAX_ANTENNAS},
    {"subbands", "S", "the subbands or subcarriers in a raw frame or a table's row, before --group",
     parse_count, INPUT(subcarrier_count), .min = 1, .max = NTCQ_MAX_SUBCARRIERS},
    {"rx", "R",
     "the receive antennas in a raw frame, which is subcarrier, rx, antenna (default: 1)",
     parse_count, INPUT(rx_count), .min = 1, .max = NTCQ_MAX_ENTRIES},
    {"group", "N", "turn N adjacent subcarriers into one subband, by their strongest eigenvectors",
     parse_count, INPUT(group), .min = 1, .max = NTCQ_MAX_SUBCARRIERS},
    {"layers", "R",
     "beams for each subband, its strongest eigenvectors: 1 to 4 (default: 1, or the length of a "
     "layer axis)",
     parse_count, INPUT(layer_count), .min = 1, .max = NTCQ_MAX_LAYERS},
    {"subcarriers", "LIST",
     "the bins in use, counted from 0, as in 4-31,33-60; the others count as zero", parse_text,
     INPUT(used_bins)},
    {"fft-order", NULL, "the bins begin at DC, as an FFT gives them; the beams keep that order",
     parse_switch, INPUT(is_fft_order)},
    {"conjugate", NULL,
     "the estimates are for y = h^T f, as most receivers give them, and not y = h^H f. To "
     "encode a live input, state this or --conjugate=no",
     parse_convention, INPUT(convention)},
    {0},
};
