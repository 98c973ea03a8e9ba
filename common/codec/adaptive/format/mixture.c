/* Checks a mixture as it is given, and lays it out for the projections. */
#include "adaptive/format/mixture.h"

#include <stdlib.h>

#include "adaptive/format/layout.h"

#define FLOOR_SHARE FORMAT(0.001) /* of the variances, that is the same for every coefficient */

#define MOST_MISFIT 1e-3 /* of two basis vectors' inner product */

/* A submatrix of a component, in the caller's layout. */
struct corner {
    const struct cfloat *first;
    size_t row_count, column_count, pitch;
};

/* Rounds a count of floats up to whole vectors, and adds one that the projections may read. */
static size_t padded(size_t count)
{
    return (count + 2 * LANES - 1) / LANES * LANES;
}

/* Where a component's parts begin among its numbers, after the basis across the antennas. */
struct places {
    size_t across_subbands, variances, end;
};

static struct places places_for(size_t subband_count, size_t antenna_count)
{
    const size_t second = padded(2 * antenna_count * antenna_count);
    const size_t third = second + padded(2 * subband_count * subband_count);

    return (struct places){second, third, third + padded(subband_count * antenna_count)};
}

struct component mixture_component(const ntcq_covariance *mixture, size_t index)
{
    const struct places places = places_for(mixture->subband_count, mixture->antenna_count);
    const float *numbers = mixture->numbers + index * places.end;

    return (struct component){{numbers, mixture->antenna_count},
                              {numbers + places.across_subbands, mixture->subband_count},
                              numbers + places.variances};
}

/* Fails if the rows are not orthonormal. */
static bool take_basis(struct corner rows, float *vectors)
{
    const size_t order = rows.row_count;

    for (size_t i = 0; i < order; i++, vectors += 2 * order) {
        const struct cfloat *row = rows.first + i * rows.pitch;

        for (size_t k = 0; k <= i; k++) {
            const struct cfloat match = inner_of(rows.first + k * rows.pitch, row, order);
            const struct cfloat misfit = {match.re - (float)(k == i), match.im};

            if (!(cfloat_energy(misfit) <= MOST_MISFIT * MOST_MISFIT))
                return false;
        }
        for (size_t k = 0; k < order; k++) {
            vectors[k] = snapped(row[k].re);
            vectors[order + k] = snapped(row[k].im);
        }
    }
    return true;
}

/* Fails if one is not a positive real number. */
static bool take_variances(struct corner given, float *variances)
{
    const size_t size = given.row_count * given.column_count;
    double sum = 0;

    for (size_t i = 0; i < size; i++) {
        const struct cfloat entry =
            given.first[i / given.column_count * given.pitch + i % given.column_count];

        if (!isnormal(entry.re) || entry.re < 0 || entry.im != 0)
            return false;
        sum += variances[i] = entry.re;
    }
    for (size_t i = 0; i < size; i++)
        variances[i] =
            (float)((1 - FLOOR_SHARE) * (variances[i] / sum) + FLOOR_SHARE / (double)size);
    return true;
}

static bool is_zero(struct corner corner)
{
    for (size_t i = 0; i < corner.row_count; i++)
        if (energy_of(corner.first + i * corner.pitch, corner.column_count) != 0)
            return false;
    return true;
}

static bool take_component(const struct cfloat *given, size_t subbands, size_t antennas,
                           float *numbers)
{
    const struct places places = places_for(subbands, antennas);
    const size_t pitch = antennas + subbands;
    const struct cfloat *bottom = given + antennas * pitch;

    return take_basis((struct corner){given, antennas, antennas, pitch}, numbers) &&
           is_zero((struct corner){given + antennas, antennas, subbands, pitch}) &&
           take_variances((struct corner){bottom, subbands, antennas, pitch},
                          numbers + places.variances) &&
           take_basis((struct corner){bottom + antennas, subbands, subbands, pitch},
                      numbers + places.across_subbands);
}

enum ntcq_status ntcq_covariance_create_mixture(const ntcq_complex *components,
                                                unsigned component_count, unsigned subband_count,
                                                unsigned antenna_count,
                                                ntcq_covariance **covariance)
{
    *covariance = NULL;
    if (component_count < 1 || component_count > NTCQ_MAX_COMPONENTS ||
        antenna_count < NTCQ_MIN_ANTENNAS || antenna_count > MAX_LEARNED || subband_count < 1 ||
        subband_count > MAX_BLOCK_SUBBANDS || subband_count * antenna_count > MAX_BLOCK)
        return NTCQ_BAD_SETTINGS;

    const size_t given_size =
        (size_t)(antenna_count + subband_count) * (antenna_count + subband_count);
    const size_t size = places_for(subband_count, antenna_count).end;
    ntcq_covariance *made =
        calloc(1, sizeof *made + (LANES + component_count * size) * sizeof(float));
    if (!made)
        return NTCQ_NO_MEMORY;
    *made = (ntcq_covariance){
        .antenna_count = antenna_count,
        .digest = vector_hash((const float *)components, component_count * given_size),
        .component_count = component_count,
        .subband_count = subband_count,
        .numbers = vector_boundary(made + 1),
    };
    for (size_t i = 0; i < component_count; i++) {
        if (!take_component((const struct cfloat *)components + i * given_size, subband_count,
                            antenna_count, made->numbers + i * size)) {
            free(made);
            return NTCQ_BAD_MIXTURE;
        }
    }
    *covariance = made;
    return NTCQ_OK;
}
