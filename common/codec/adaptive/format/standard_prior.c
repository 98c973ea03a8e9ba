/* Made by tools/scripts/train.sh. */
#include "adaptive/format/prior.h"

const struct prior standard_prior = {
    .delay = FORMAT_TABLE(-1.58F, 0.08F, 1.02F, -1.93F),
    .space = FORMAT_TABLE(-3.44F, 0.63F, 1.30F, -4.61F),
    .log_polarization = FORMAT(-0.13F),
    .log_peak = FORMAT(3.67F),
    .log_scale = FORMAT(-1.41F),
    .log_density = FORMAT(-3.53F),
    .crowding = FORMAT(0.13F),
    .classes = FORMAT_TABLE(0.23F, 3.80F, 0.14F, 20000.00F),
    .weights = FORMAT_TABLE(1.00F, 0.14F, 0.07F, 0.05F, -0.01F, -0.15F, 0.41F, 0.00F, 2.24F),
    .log_beams_share = FORMAT(4.00F),
};
