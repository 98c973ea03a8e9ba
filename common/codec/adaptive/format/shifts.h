/* Wi-Fi delays each transmit antenna by a cyclic shift of its own, which smears every beam across
 * the band. With a prior, a first report may end with those delays. All blocks are then coded
 * without them, and each beam gets them back. */
#ifndef NTCQ_ADAPTIVE_FORMAT_SHIFTS_H
#define NTCQ_ADAPTIVE_FORMAT_SHIFTS_H

#include "adaptive/format/layout.h"
#include "numeric/numbers.h"

#define MOST_SHIFTED           FORMAT(8) /* antennas */
#define LEAST_SHIFTED_SUBBANDS FORMAT(16)

/* All of 802.11's shifts are whole steps, at any spacing of its subcarriers. */
#define SHIFT_BITS  8
#define SHIFT_STEPS (1U << SHIFT_BITS)

struct shifts {
    bool are_used;
    uint8_t
        steps[MOST_SHIFTED]; /* by which each antenna's phase leads the first's, for each subband */
};

static inline bool shifts_suit(struct frame_shape frame)
{
    return frame.antenna_count <= MOST_SHIFTED && frame.subband_count >= LEAST_SHIFTED_SUBBANDS;
}

/* Whether a first report of this layout has the flag that says if there are shifts. */
bool shifts_fit(const struct layout *layout);

/* For such a report, which ends at this position. Reading returns the bits that it took. */
void shifts_write(const struct shifts *shifts, size_t antenna_count, uint8_t *bits, size_t end);
size_t shifts_read(struct shifts *shifts, size_t antenna_count, const uint8_t *bits, size_t end);

/* Gives a frame the shifts, or takes them out. Its subbands are `stride` entries apart. */
void shifts_apply(const struct shifts *shifts, struct frame_shape frame, bool takes_out,
                  struct cfloat *entries, size_t stride);

#endif
