/* Draws a user's rays as section 7.7.1 of TR 38.901 says, and sums them for each frame.
 *
 * The panel faces along x, with n1 along y and n2 along z. Lengths are in wavelengths.
 *
 * Phases are found in double precision, and the sums are in single. Each entry is summed in a fixed
 * order, so vectors of any width give the same bits.
 */
#include "sim/cdl.h"

#include <stdlib.h>
#include <string.h>

#include "sim/channel.h"
#include "sim/complex_math.h"
#include "vectorized.h"

/* The standard leaves these to each study. */
#define PITCH_ACROSS 0.5
#define PITCH_UP     0.8
#define RX_PITCH     0.5 /* between the user's pairs of antennas, along y */
#define SECTOR       120 /* degrees, in which the mean direction of departure lies */

/* The base station's element, from table 7.3-1. */
#define BEAM_WIDTH      65 /* degrees, between the points that are 3 dB down */
#define DEEPEST_LOSS_DB 30

#define MOST_RAYS    ((size_t)CDL_MAX_CLUSTERS * CDL_RAYS)
#define NARROW_BLOCK ((size_t)4)  /* entries in one vector of AVX2 */
#define WIDE_BLOCK   ((size_t)16) /* entries whose sums fill its registers */
#define CACHED       512          /* entries of every tap, which stay in cache over the subbands */

#ifdef __clang__
#pragma STDC FP_CONTRACT OFF /* which is gcc's default for standard C */
#endif

typedef float lanes __attribute__((vector_size(NARROW_BLOCK * sizeof(float complex))));

struct unit_vector {
    double x, y, z;
};

struct ray {
    double power;
    double angles[CDL_ANGLE_COUNT];
};

/* A complex number for each ray. */
struct by_ray {
    float re[MOST_RAYS], im[MOST_RAYS];
};

struct cdl {
    struct cdl_config config;
    struct random random;
    uint64_t frame;

    /* The user. */
    double heading; /* degrees */
    double x, y;    /* from where it began */
    size_t ray_count;
    struct ray rays[MOST_RAYS];
    double arrival_x[MOST_RAYS], arrival_y[MOST_RAYS];
    struct by_ray gains[CDL_MAX_RX][2]; /* by rx, and by the panel's polarization */
    float complex *steering;            /* the conjugate of each ray's phase at each element */

    uint16_t ports[2][NTCQ_MAX_ANTENNAS / 2]; /* by polarization and element */
    float complex *taps;                      /* each cluster's sum, by rx and port */
    struct by_cluster {
        float re[CDL_MAX_CLUSTERS], im[CDL_MAX_CLUSTERS];
    } delays[]; /* the taps' phases, in each subband of the lower half */
};

/* The distance between vectors of this length. An odd number of cache lines avoids conflicts. */
static size_t stride_of(size_t length)
{
    return (length + 7) / 8 * 8 | 8;
}

static size_t rays_in(const struct cdl_profile *profile, size_t cluster)
{
    return cluster == 0 && profile->has_direct_ray ? 1 : CDL_RAYS;
}

static double from_db(double decibels)
{
    return pow(10, decibels / 10);
}

static double either_side(struct random *random, double width)
{
    return width * (random_uniform(random) - 0.5);
}

static struct unit_vector direction_of(double zenith, double azimuth)
{
    const double level = sin(zenith * DEGREE);

    return (struct unit_vector){level * cos(azimuth * DEGREE), level * sin(azimuth * DEGREE),
                                cos(zenith * DEGREE)};
}

/* In power, over that straight ahead. */
static double element_gain(double zenith, double azimuth)
{
    const double up = (zenith - 90) / BEAM_WIDTH;
    const double across = remainder(azimuth, 360) / BEAM_WIDTH;

    return from_db(-fmin(12 * (up * up + across * across), DEEPEST_LOSS_DB));
}

/* Each of the four angles takes the offsets in an order of its own. */
static void scatter(struct random *random, const double *spreads, struct ray rays[CDL_RAYS])
{
    for (size_t angle = 0; angle < CDL_ANGLE_COUNT; angle++) {
        double offsets[CDL_RAYS] = {0};

        for (size_t i = 0; i < CDL_RAYS; i++) {
            const size_t place = random_below(random, i + 1);

            offsets[i] = offsets[place];
            offsets[place] = (i % 2 ? -1 : 1) * cdl_ray_offsets[i / 2];
        }
        for (size_t i = 0; i < CDL_RAYS; i++)
            rays[i].angles[angle] += spreads[angle] * offsets[i];
    }
}

static void draw_rays(struct cdl *cdl)
{
    const struct cdl_profile *profile = cdl->config.profile;

    cdl->ray_count = 0;
    for (size_t index = 0; index < profile->cluster_count; index++) {
        const struct cdl_cluster *cluster = &profile->clusters[index];
        const size_t count = rays_in(profile, index);
        const double power = from_db(cluster->power_db) / (double)count;
        struct ray *rays = cdl->rays + cdl->ray_count;

        for (size_t i = 0; i < count; i++) {
            rays[i].power = power;
            memcpy(rays[i].angles, cluster->angles, sizeof cluster->angles);
        }
        if (count == CDL_RAYS)
            scatter(&cdl->random, profile->angle_spreads, rays);
        cdl->ray_count += count;
    }
}

/* Puts the user somewhere in the sector, facing one way and heading another. */
static void place_user(struct cdl *cdl)
{
    double complex mean = 0;

    for (size_t i = 0; i < cdl->ray_count; i++)
        mean += cdl->rays[i].power * turned_by(cdl->rays[i].angles[CDL_AOD] / 360);

    const double bearing = either_side(&cdl->random, SECTOR) - carg(mean) / DEGREE;
    const double facing = either_side(&cdl->random, 360);
    for (size_t i = 0; i < cdl->ray_count; i++) {
        struct ray *ray = &cdl->rays[i];
        const struct unit_vector arrival =
            direction_of(ray->angles[CDL_ZOA], ray->angles[CDL_AOA] + facing);

        cdl->arrival_x[i] = arrival.x;
        cdl->arrival_y[i] = arrival.y;
        ray->angles[CDL_AOD] += bearing;
        if (!cdl->config.is_isotropic)
            ray->power *= element_gain(ray->angles[CDL_ZOD], ray->angles[CDL_AOD]);
    }
    cdl->heading = either_side(&cdl->random, 360);
    cdl->x = cdl->y = 0;
}

/* The panel's slants are 45 and -45 degrees. The user's first half of antennas are upright, and the
 * second half lie flat. Returns the ray's expected power at one of them. */
static double polarize(struct cdl *cdl, size_t index)
{
    const struct ray *ray = &cdl->rays[index];
    const bool is_direct = index == 0 && cdl->config.profile->has_direct_ray;
    const size_t pair_count = (cdl->config.rx_count + 1) / 2;
    const double leak = is_direct ? 0 : sqrt(from_db(-cdl->config.profile->cross_polarization_db));
    double complex coupling[2][2];

    for (size_t i = 0; i < 4; i++)
        coupling[i / 2][i % 2] =
            (i / 2 == i % 2 ? 1 : leak) * turned_by(random_uniform(&cdl->random));
    if (is_direct)
        coupling[1][1] = -coupling[0][0];

    const double complex step = pair_count > 1 ? turned_by(RX_PITCH * cdl->arrival_y[index]) : 1;
    double complex factor = 0;
    for (size_t rx = 0; rx < cdl->config.rx_count; rx++) {
        const double complex *row = coupling[rx / pair_count];

        factor = rx % pair_count ? factor * step : sqrt(ray->power / 2);
        for (size_t slant = 0; slant < 2; slant++) {
            const double complex gain = factor * (slant ? row[0] - row[1] : row[0] + row[1]);

            cdl->gains[rx][slant].re[index] = (float)creal(gain);
            cdl->gains[rx][slant].im[index] = (float)cimag(gain);
        }
    }
    return ray->power * (1 + leak * leak) / 2;
}

static void steer(const struct panel *panel, const struct ray *ray, double scale,
                  float complex *steering)
{
    const struct unit_vector out = direction_of(ray->angles[CDL_ZOD], ray->angles[CDL_AOD]);
    const double complex across = turned_by(PITCH_ACROSS * out.y);
    const double complex up = turned_by(PITCH_UP * out.z);
    double complex lowest = scale;

    for (size_t column = 0; column < panel->n1; column++) {
        double complex phase = lowest;

        for (size_t i = 0; i < panel->n2; i++) {
            *steering++ = (float complex)conj(phase);
            phase = product_of(phase, up);
        }
        lowest = product_of(lowest, across);
    }
}

static void draw_user(struct cdl *cdl)
{
    const struct panel *panel = &cdl->config.panel;
    double power = 0;

    draw_rays(cdl);
    place_user(cdl);
    for (size_t i = 0; i < cdl->ray_count; i++)
        power += polarize(cdl, i);
    for (size_t i = 0; i < cdl->ray_count; i++)
        steer(panel, &cdl->rays[i], 1 / sqrt(power),
              cdl->steering + i * stride_of(panel_elements(panel)));
}

static void walk(struct cdl *cdl)
{
    const struct cdl_config *config = &cdl->config;
    const double step = config->speed * config->interval * config->carrier / SPEED_OF_LIGHT;

    cdl->x += step * cos(cdl->heading * DEGREE);
    cdl->y += step * sin(cdl->heading * DEGREE);
    cdl->heading += config->turn * config->interval;
}

static size_t tap_size(const struct cdl_config *config)
{
    return config->rx_count * 2 * panel_elements(&config->panel);
}

/* What is left after the nearest whole number. Adding the constant rounds to one. */
LANEWISE double fraction_of(double x)
{
    return x - ((x + 0x1.8p52) - 0x1.8p52);
}

/* Each ray's turn since the user began. Unlike libm's sine, these steps can be vectorized: Taylor's
 * series for a quarter of the angle, to within 2e-9, and then two doublings. */
LANEWISE void find_dopplers(const struct cdl *cdl, struct by_ray *restrict dopplers)
{
    for (size_t i = 0; i < MOST_RAYS; i++) {
        const double turns = cdl->arrival_x[i] * cdl->x + cdl->arrival_y[i] * cdl->y;
        const double x = M_PI / 2 * fraction_of(fraction_of(turns)); /* twice, for over 2^51 */
        const double s = x * x;
        const double sine =
            x * (1 + s * (-1. / 6 + s * (1. / 120 + s * (-1. / 5040 + s * (1. / 362880)))));
        const double cosine =
            1 +
            s * (-1. / 2 + s * (1. / 24 + s * (-1. / 720 + s * (1. / 40320 - s * (1. / 3628800)))));
        const double re = 1 - 2 * sine * sine;
        const double im = 2 * sine * cosine;

        dopplers->re[i] = (float)(1 - 2 * im * im);
        dopplers->im[i] = (float)(2 * re * im);
    }
}

/* `count` vectors, each with a factor. */
struct terms {
    const float complex *vectors;
    size_t count, stride;
    const float *re, *im;
};

/* Sums `width` entries of the terms, from `first` on. The factors' two parts have a sum each, so
 * the sum with their conjugates comes almost free. It goes to `mirrored`, unless that is `sum`. */
LANEWISE void combine_block(struct terms terms, size_t first, size_t width, float complex *sum,
                            float complex *mirrored)
{
    const size_t count = (width + NARROW_BLOCK - 1) / NARROW_BLOCK;
    const size_t size = (width < NARROW_BLOCK ? width : NARROW_BLOCK) * sizeof *sum;
    lanes by_re[WIDE_BLOCK / NARROW_BLOCK] = {0};
    lanes by_im[WIDE_BLOCK / NARROW_BLOCK] = {0};

#pragma GCC unroll 4
    for (size_t k = 0; k < terms.count; k++) {
        for (size_t i = 0; i < count; i++) {
            lanes x;

            memcpy(&x, terms.vectors + k * terms.stride + first + i * NARROW_BLOCK, sizeof x);
            by_re[i] += terms.re[k] * x;
            by_im[i] += terms.im[k] * x;
        }
    }
    for (size_t i = 0; i < count; i++) {
        const lanes y = by_im[i];
        const lanes turned = (lanes){y[1], y[0], y[3], y[2], y[5], y[4], y[7], y[6]} *
                             (lanes){-1, 1, -1, 1, -1, 1, -1, 1};
        const lanes plus = by_re[i] + turned;
        const lanes minus = by_re[i] - turned;

        memcpy(mirrored + first + i * NARROW_BLOCK, &minus, size);
        memcpy(sum + first + i * NARROW_BLOCK, &plus, size);
    }
}

/* The same up to `end`, which is rounded up to an even number. */
LANEWISE void combine(struct terms terms, size_t first, size_t end, float complex *sum,
                      float complex *mirrored)
{
    for (; first + WIDE_BLOCK <= end; first += WIDE_BLOCK)
        combine_block(terms, first, WIDE_BLOCK, sum, mirrored);
    for (; first + 2 < end; first += NARROW_BLOCK)
        combine_block(terms, first, NARROW_BLOCK, sum, mirrored);
    if (first < end)
        combine_block(terms, first, 2, sum, mirrored);
}

/* For one rx and one polarization. The standard's H is for y = H w, so a tap is its conjugate. */
LANEWISE void sum_rays(struct cdl *cdl, const struct by_ray *factors, size_t rx, size_t slant)
{
    const struct cdl_profile *profile = cdl->config.profile;
    const size_t count = panel_elements(&cdl->config.panel);
    const size_t stride = stride_of(count);
    float complex sum[NTCQ_MAX_ANTENNAS / 2];
    size_t first = 0;

    for (size_t cluster = 0; cluster < profile->cluster_count; cluster++) {
        float complex *tap =
            cdl->taps + cluster * stride_of(tap_size(&cdl->config)) + rx * 2 * count;
        const struct terms rays = {cdl->steering + first * stride, rays_in(profile, cluster),
                                   stride, factors->re + first, factors->im + first};

        combine(rays, 0, count, sum, sum);
        for (size_t i = 0; i < count; i++)
            memcpy(tap + cdl->ports[slant][i], sum + i, sizeof *sum);
        first += rays.count;
    }
}

VECTORIZED static void sum_clusters(struct cdl *cdl)
{
    struct by_ray dopplers;
    struct by_ray factors;

    find_dopplers(cdl, &dopplers);
    for (size_t row = 0; row < 2 * cdl->config.rx_count; row++) {
        const struct by_ray *gains = &cdl->gains[row / 2][row % 2];

        for (size_t i = 0; i < MOST_RAYS; i++) {
            factors.re[i] = dopplers.re[i] * gains->re[i] - dopplers.im[i] * gains->im[i];
            factors.im[i] = -(dopplers.re[i] * gains->im[i] + dopplers.im[i] * gains->re[i]);
        }
        sum_rays(cdl, &factors, row / 2, row % 2);
    }
}

/* Two subbands that are equally far from the middle turn each tap by opposite angles. */
VECTORIZED static void write_subbands(const struct cdl *cdl, float complex *frame)
{
    const size_t count = cdl->config.subband_count;
    const size_t size = tap_size(&cdl->config);

    for (size_t first = 0; first < size; first += CACHED) {
        for (size_t i = 0; 2 * i < count; i++) {
            const struct terms taps = {cdl->taps, cdl->config.profile->cluster_count,
                                       stride_of(size), cdl->delays[i].re, cdl->delays[i].im};

            combine(taps, first, first + CACHED < size ? first + CACHED : size, frame + i * size,
                    frame + (count - 1 - i) * size);
        }
    }
}

void cdl_next(struct cdl *cdl, float complex *frame)
{
    if (cdl->frame++ == 0 || cdl->config.has_new_users)
        draw_user(cdl);
    else
        walk(cdl);
    sum_clusters(cdl);
    write_subbands(cdl, frame);
}

static void fill_tables(struct cdl *cdl)
{
    const struct cdl_config *config = &cdl->config;
    const double middle = (double)(config->subband_count - 1) / 2;

    for (size_t slant = 0; slant < 2; slant++)
        for (size_t i = 0; i < panel_elements(&config->panel); i++)
            cdl->ports[slant][i] = (uint16_t)panel_port(&config->panel, slant, i);
    for (size_t i = 0; 2 * i < config->subband_count; i++) {
        for (size_t k = 0; k < config->profile->cluster_count; k++) {
            const double complex phase =
                turned_by(((double)i - middle) * config->spacing *
                          config->profile->clusters[k].delay * config->delay_spread);

            cdl->delays[i].re[k] = (float)creal(phase);
            cdl->delays[i].im[k] = (float)cimag(phase);
        }
    }
}

/* Zeros, which begin on a cache line. */
static float complex *allocate_vectors(size_t count, size_t length)
{
    const size_t size = count * stride_of(length) * sizeof(float complex);
    float complex *vectors = aligned_alloc(64, size);

    return vectors ? memset(vectors, 0, size) : NULL;
}

struct cdl *cdl_create(const struct cdl_config *config, uint64_t seed)
{
    struct cdl *cdl =
        calloc(1, sizeof *cdl + (config->subband_count + 1) / 2 * sizeof *cdl->delays);

    if (!cdl)
        return NULL;
    cdl->config = *config;
    cdl->random = random_seeded(seed, 0);
    cdl->steering = allocate_vectors(MOST_RAYS, panel_elements(&config->panel));
    cdl->taps = allocate_vectors(CDL_MAX_CLUSTERS, tap_size(config));
    fill_tables(cdl);
    if (cdl->steering && cdl->taps)
        return cdl;
    cdl_destroy(cdl);
    return NULL;
}

void cdl_destroy(struct cdl *cdl)
{
    if (!cdl)
        return;
    free(cdl->steering);
    free(cdl->taps);
    free(cdl);
}

bool cdl_check_antennas(const unsigned array[3], size_t rx_count, struct error *error)
{
    const unsigned count = array[0] * array[1] * array[2];

    if (!panel_from_array(array, &(struct panel){0}))
        return reject(error,
                      "--array %ux%ux%u: a CDL panel has two polarizations; write 2xN1xN2, as in "
                      "2x8x2",
                      array[0], array[1], array[2]);
    if (count > NTCQ_MAX_ANTENNAS)
        return reject(error, "--array has %u antennas, and the limit is %d", count,
                      NTCQ_MAX_ANTENNAS);
    return rx_count <= 1 || (rx_count % 2 == 0 && rx_count <= CDL_MAX_RX) ||
           reject(error,
                  "--rx must be 1, or an even number up to %d, for pairs of two polarizations",
                  CDL_MAX_RX);
}
