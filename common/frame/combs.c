/* Interpolates linearly between an antenna's own subcarriers, along the phase slope that a timing
 * error gives them all. */
#include "frame/combs.h"

#include <math.h>

#include "frame/bins.h"

#define MOST_SPACING 12 /* subcarriers */
#define LEAST_TEETH  3

struct band {
    const struct frame *frame;
    float complex *vectors;
};

/* An antenna's subcarriers, counted from the lowest frequency. */
struct comb {
    size_t first, last, spacing;
};

static float complex *entry_at(struct band band, size_t rank, size_t rx, size_t antenna)
{
    const struct frame *frame = band.frame;
    const size_t bin = place_in_band(rank, frame->subcarrier_count, frame->shape.is_fft_order);

    return band.vectors + (bin * frame->rx_count + rx) * frame->shape.antenna_count + antenna;
}

static bool is_sounded(struct band band, size_t rank, size_t antenna)
{
    for (size_t rx = 0; rx < band.frame->rx_count; rx++)
        if (*entry_at(band, rank, rx, antenna) != 0)
            return true;
    return false;
}

/* Its spacing is 0 unless the antenna is on a comb, which has no two subcarriers side by side. */
static struct comb find_comb(struct band band, size_t antenna)
{
    struct comb comb = {.spacing = MOST_SPACING + 1};
    size_t count = 0;

    for (size_t rank = 0; rank < band.frame->subcarrier_count && comb.spacing > 1; rank++) {
        if (!is_sounded(band, rank, antenna))
            continue;
        if (count++ == 0)
            comb.first = rank;
        else
            comb.spacing = fewer(comb.spacing, rank - comb.last);
        comb.last = rank;
    }
    return count >= LEAST_TEETH && comb.spacing > 1 && comb.spacing <= MOST_SPACING
               ? comb
               : (struct comb){0};
}

/* In radians for each subcarrier. */
static double find_slope(struct band band, size_t antenna, struct comb comb)
{
    double complex sum = 0;

    for (size_t rank = comb.first; rank + comb.spacing <= comb.last; rank++)
        for (size_t rx = 0; rx < band.frame->rx_count; rx++)
            sum += *entry_at(band, rank + comb.spacing, rx, antenna) *
                   conj(*entry_at(band, rank, rx, antenna));
    return carg(sum) / (double)comb.spacing;
}

/* Past an end of the comb, both neighbours are that end. */
static void fill_bin(struct band band, size_t antenna, size_t rank, size_t below, size_t above,
                     double slope)
{
    const double from_below = (double)rank - (double)below;
    const double share = below < above ? from_below / (double)(above - below) : 0;
    const double complex of_below = (1 - share) * cexp(I * slope * from_below);
    const double complex of_above = share * cexp(I * slope * ((double)rank - (double)above));

    for (size_t rx = 0; rx < band.frame->rx_count; rx++)
        *entry_at(band, rank, rx, antenna) =
            (float complex)(of_below * *entry_at(band, below, rx, antenna) +
                            of_above * *entry_at(band, above, rx, antenna));
}

static void fill_antenna(struct band band, size_t antenna, struct comb comb)
{
    const size_t width = band.frame->rx_count * band.frame->shape.antenna_count;
    const double slope = find_slope(band, antenna, comb);
    size_t below = comb.first;
    size_t above = comb.first;

    for (size_t rank = 0; rank < band.frame->subcarrier_count; rank++) {
        if (rank == above) {
            below = above;
            while (above < comb.last && !is_sounded(band, ++above, antenna))
                continue;
        } else if (vector_state(entry_at(band, rank, 0, 0), width) == VECTOR_USABLE) {
            fill_bin(band, antenna, rank, below, above, slope);
        }
    }
}

void combs_join(const struct frame *frame, float complex *vectors)
{
    const struct band band = {frame, vectors};

    for (size_t antenna = 0; !frame->has_layer_axis && antenna < frame->shape.antenna_count;
         antenna++) {
        const struct comb comb = find_comb(band, antenna);

        if (comb.spacing > 0)
            fill_antenna(band, antenna, comb);
    }
}
