/* From its end, a report has the flag, and then the steps of each antenna after the first. */
#include "adaptive/format/shifts.h"

#include "numeric/bit_string.h"

/* The shifts must leave room for a beam: so many bits for each block, and at least for two. */
#define LEAST_BLOCK_BITS FORMAT(7)

static size_t bits_for(size_t antenna_count)
{
    return 1 + SHIFT_BITS * (antenna_count - 1);
}

bool shifts_fit(const struct layout *layout)
{
    return shifts_suit(layout->frame) &&
           layout->budget >=
               bits_for(layout->frame.antenna_count) +
                   LEAST_BLOCK_BITS * (layout->block_count > 1 ? layout->block_count : 2);
}

void shifts_write(const struct shifts *shifts, size_t antenna_count, uint8_t *bits, size_t end)
{
    bits_put(bits, end - 1, shifts->are_used, 1);
    for (size_t i = 1; shifts->are_used && i < antenna_count; i++)
        bits_put(bits, end - bits_for(i + 1), shifts->steps[i], SHIFT_BITS);
}

size_t shifts_read(struct shifts *shifts, size_t antenna_count, const uint8_t *bits, size_t end)
{
    *shifts = (struct shifts){bits_get(bits, end - 1, 1)};
    for (size_t i = 1; shifts->are_used && i < antenna_count; i++)
        shifts->steps[i] = (uint8_t)bits_get(bits, end - bits_for(i + 1), SHIFT_BITS);
    return shifts->are_used ? bits_for(antenna_count) : 1;
}

void shifts_apply(const struct shifts *shifts, struct frame_shape frame, bool takes_out,
                  struct cfloat *entries, size_t stride)
{
    for (size_t i = 1; shifts->are_used && i < frame.antenna_count; i++) {
        const unsigned step = takes_out ? SHIFT_STEPS - shifts->steps[i] : shifts->steps[i];

        for (unsigned rank = 0; rank < frame.subband_count; rank++) {
            struct cfloat *entry = entries + shape_place(frame, rank) * stride + i;

            *entry = cfloat_snapped(
                cfloat_product(*entry, cfloat_of(turn_of(rank * step % SHIFT_STEPS, SHIFT_STEPS))));
        }
    }
}
