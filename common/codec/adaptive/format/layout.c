/* Chooses the length of a frame's blocks. */
#include "adaptive/format/layout.h"

#include <math.h>

#include "mode.h"

/* The assumed overhead of each block, in subbands and in bits. */
#define OVERHEAD_SUBBANDS FORMAT(0.15)
#define OVERHEAD_BITS     FORMAT(8)

/* Weighs the copies that fill up the last block against each block's side information. */
static size_t choose_block_subbands(size_t subband_count, size_t most, size_t budget)
{
    double least = INFINITY;
    size_t best = 1;

    for (size_t length = 1; length <= most && length <= subband_count; length++) {
        const size_t count = (subband_count + length - 1) / length;
        const double cost = (double)count * ((double)length + OVERHEAD_SUBBANDS) *
                            (1 + OVERHEAD_BITS * (double)count / (double)budget);

        best = cost < least ? length : best;
        least = cost < least ? cost : least;
    }
    return best;
}

struct layout layout_of(const struct ntcq_settings *settings)
{
    const struct frame_shape frame = shape_of(settings);
    const size_t budget = budget_of(settings);
    const size_t fitting = MAX_BLOCK / frame.antenna_count;
    const size_t subbands = choose_block_subbands(
        frame.subband_count, fitting < MAX_BLOCK_SUBBANDS ? fitting : MAX_BLOCK_SUBBANDS, budget);

    return (struct layout){
        .frame = frame,
        .block_count = (frame.subband_count + subbands - 1) / subbands,
        .block_subbands = subbands,
        .block_size = subbands * frame.antenna_count,
        .budget = budget,
    };
}
