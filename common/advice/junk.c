/* A channel changes little from one subcarrier to the next, and junk breaks that chain. Where
 * subcarriers are too far apart to tell so, junk shows by its power, or by never changing. Only the
 * band's edges and its middle are suspected, which covers an FFT's order and a shifted one. */
#include "advice/junk.h"

#include <math.h>

#include "base/median.h"
#include "frame/overlap.h"

#define LEAST_BINS  12   /* of a band that may have guards */
#define LEAST_CHAIN 4    /* bins that are alike, to be a channel */
#define SMOOTH      0.6  /* of the way from chance to 1, for a band's usual link */
#define BREAK       3    /* times the usual link's distance from 1 */
#define ODD_POWER   30.0 /* times the usual, up or down */

struct band {
    const struct bin_record *bins;
    size_t count;
    double usual_power;
    double least_link; /* that is no break; 0 if the band is not smooth */
    bool changes;      /* in most of its bins */
};

void junk_record(struct bin_record *bins, const float complex *frame, size_t count, size_t width)
{
    for (size_t i = 0; i < count; i++, frame += width) {
        const struct overlap pair = overlap_of(frame, i + 1 < count ? frame + width : frame, width);
        struct bin_record *bin = &bins[i];

        if (pair.energy == 0)
            continue;
        if (bin->frame_count++ == 0)
            bin->first_entry = frame[0];
        bin->has_changed |=
            frame[0] != bin->first_entry || (bin->frame_count == 2 && pair.energy != bin->energy);
        bin->energy += pair.energy;
        if (i + 1 < count && pair.other_energy > 0) {
            bin->link += overlap_share(pair);
            bin->link_count++;
        }
    }
}

/* These are NaN where there is nothing to take the mean of. */
static double power_of(const struct bin_record *bin)
{
    return bin->frame_count ? bin->energy / (double)bin->frame_count : NAN;
}

static double link_of(const struct bin_record *bin)
{
    return bin->link_count ? bin->link / (double)bin->link_count : NAN;
}

static double change_of(const struct bin_record *bin)
{
    return bin->frame_count > 1 ? (double)bin->has_changed : NAN;
}

static double median(const struct band *band, double (*measure)(const struct bin_record *))
{
    double values[NTCQ_MAX_SUBCARRIERS];
    size_t count = 0;

    for (size_t i = 0; i < band->count; i++) {
        values[count] = measure(&band->bins[i]);
        count += isnan(values[count]) ? 0 : 1;
    }
    return median_of(values, count);
}

static struct band band_of(const struct bin_record *bins, size_t count, size_t width)
{
    struct band band = {bins, count};
    const double chance = 1 / (double)width;
    const double link = median(&band, link_of);

    band.usual_power = median(&band, power_of);
    band.changes = median(&band, change_of) == 1;
    if (link >= chance + SMOOTH * (1 - chance))
        band.least_link = fmin((chance + link) / 2, 1 - BREAK * (1 - link));
    return band;
}

/* The end of the chain of alike bins that begins here. */
static size_t chain_end(const struct band *band, size_t bin)
{
    while (band->least_link > 0 && link_of(&band->bins[bin]) >= band->least_link)
        bin++;
    return bin + 1;
}

static bool is_odd_chain(const struct band *band, size_t first, size_t end)
{
    const bool is_broken_off =
        (first > 0 && band->bins[first - 1].link_count > 0) || band->bins[end - 1].link_count > 0;
    bool is_frozen = band->changes;
    double power = 0;

    for (size_t i = first; i < end; i++) {
        power += power_of(&band->bins[i]) / (double)(end - first) / band->usual_power;
        is_frozen &= change_of(&band->bins[i]) == 0;
    }
    return is_frozen || power > ODD_POWER || power < 1 / ODD_POWER ||
           (band->least_link > 0 && is_broken_off && end - first < LEAST_CHAIN);
}

struct bin_set junk_find(const struct bin_record *bins, size_t count, size_t width)
{
    struct bin_set odd = {0}; /* or empty */
    struct bin_set junk = {0};

    if (count < LEAST_BINS)
        return junk;

    const struct band band = band_of(bins, count, width);
    for (size_t first = 0, end; first < count; first = end) {
        end = chain_end(&band, first);
        if (bins[first].frame_count == 0 || is_odd_chain(&band, first, end))
            for (size_t i = first; i < end; i++)
                bins_add(&odd, i);
    }

    for (size_t first = 0, end; first < count; first = end + 1) {
        for (end = first; end < count && bins_have(&odd, end);)
            end++;

        const bool is_guard =
            first == 0 || end == count || (first <= count / 2 && end >= count / 2);
        for (size_t i = first; is_guard && end - first < count && i < end; i++)
            if (bins[i].frame_count > 0)
                bins_add(&junk, i);
    }
    return junk;
}
