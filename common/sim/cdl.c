/* Draws a user's rays as section 7.7.1 of TR 38.901 says, and sums them for each frame.
 *
 * The panel faces along x, with n1 along y and n2 along z. Lengths are in wavelengths.
 */
#include "sim/cdl.h"

#include <stdlib.h>
#include <string.h>

#include "sim/channel.h"
#include "sim/complex_math.h"

/* The standard leaves these to each study. */
#define PITCH_ACROSS 0.5
#define PITCH_UP     0.8
#define RX_PITCH     0.5 /* between the user's pairs of antennas, along y */
#define SECTOR       120 /* degrees, in which the mean direction of departure lies */

/* The base station's element, from table 7.3-1. */
#define BEAM_WIDTH      65 /* degrees, between the points that are 3 dB down */
#define DEEPEST_LOSS_DB 30

struct unit_vector {
    double x, y, z;
};

struct ray {
    size_t cluster;
    double power;
    double angles[CDL_ANGLE_COUNT];
    struct unit_vector arrival;
    double complex gains[2][CDL_MAX_RX]; /* by the panel's polarization, and by rx */
};

struct cdl {
    struct cdl_config config;
    struct random random;
    uint64_t frame;

    /* The user. */
    double heading; /* degrees */
    double x, y;    /* from where it began */
    size_t ray_count;
    struct ray rays[CDL_MAX_CLUSTERS * CDL_RAYS];
    double complex *steering; /* each ray's phase at each element */

    double complex *taps; /* each cluster's sum, by rx and port */
    double complex *sum;  /* of the taps, in one subband */
};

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
        const size_t count = index == 0 && profile->has_direct_ray ? 1 : CDL_RAYS;
        struct ray *rays = cdl->rays + cdl->ray_count;

        for (size_t i = 0; i < count; i++) {
            rays[i] = (struct ray){index, from_db(cluster->power_db) / (double)count};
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
    for (struct ray *ray = cdl->rays; ray < cdl->rays + cdl->ray_count; ray++) {
        ray->angles[CDL_AOD] += bearing;
        ray->angles[CDL_AOA] += facing;
        ray->arrival = direction_of(ray->angles[CDL_ZOA], ray->angles[CDL_AOA]);
        if (!cdl->config.is_isotropic)
            ray->power *= element_gain(ray->angles[CDL_ZOD], ray->angles[CDL_AOD]);
    }
    cdl->heading = either_side(&cdl->random, 360);
    cdl->x = cdl->y = 0;
}

/* The panel's slants are 45 and -45 degrees. The user's first half of antennas are upright, and the
 * second half lie flat. Returns the ray's expected power at one of them. */
static double polarize(struct cdl *cdl, struct ray *ray, bool is_direct)
{
    const size_t pair_count = (cdl->config.rx_count + 1) / 2;
    const double leak = is_direct ? 0 : sqrt(from_db(-cdl->config.profile->cross_polarization_db));
    double complex coupling[2][2];

    for (size_t i = 0; i < 4; i++)
        coupling[i / 2][i % 2] =
            (i / 2 == i % 2 ? 1 : leak) * turned_by(random_uniform(&cdl->random));
    if (is_direct)
        coupling[1][1] = -coupling[0][0];

    for (size_t rx = 0; rx < cdl->config.rx_count; rx++) {
        const double complex *row = coupling[rx / pair_count];
        const double complex factor =
            sqrt(ray->power / 2) * turned_by(RX_PITCH * ray->arrival.y * (double)(rx % pair_count));

        ray->gains[0][rx] = factor * (row[0] + row[1]);
        ray->gains[1][rx] = factor * (row[0] - row[1]);
    }
    return ray->power * (1 + leak * leak) / 2;
}

static void steer(const struct panel *panel, const struct ray *ray, double scale,
                  double complex *steering)
{
    const struct unit_vector out = direction_of(ray->angles[CDL_ZOD], ray->angles[CDL_AOD]);
    const double complex across = turned_by(PITCH_ACROSS * out.y);
    const double complex up = turned_by(PITCH_UP * out.z);

    steering[0] = scale;
    for (size_t i = 1; i < panel_elements(panel); i++)
        steering[i] = i < panel->n2 ? steering[i - 1] * up : steering[i - panel->n2] * across;
}

static void draw_user(struct cdl *cdl)
{
    const struct panel *panel = &cdl->config.panel;
    double power = 0;

    draw_rays(cdl);
    place_user(cdl);
    for (size_t i = 0; i < cdl->ray_count; i++)
        power += polarize(cdl, &cdl->rays[i], i == 0 && cdl->config.profile->has_direct_ray);
    for (size_t i = 0; i < cdl->ray_count; i++)
        steer(panel, &cdl->rays[i], 1 / sqrt(power), cdl->steering + i * panel_elements(panel));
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

/* Within a tap, rows of elements go by rx and then by polarization. */
static void sum_clusters(struct cdl *cdl)
{
    const size_t count = panel_elements(&cdl->config.panel);
    const size_t size = tap_size(&cdl->config);

    memset(cdl->taps, 0, CDL_MAX_CLUSTERS * size * sizeof *cdl->taps);
    for (size_t i = 0; i < cdl->ray_count; i++) {
        const struct ray *ray = &cdl->rays[i];
        const double complex doppler = turned_by(ray->arrival.x * cdl->x + ray->arrival.y * cdl->y);

        for (size_t row = 0; row < 2 * cdl->config.rx_count; row++)
            add_scaled(cdl->taps + ray->cluster * size + row * count,
                       doppler * ray->gains[row % 2][row / 2], cdl->steering + i * count, count);
    }
}

/* The standard's H is for y = H w, so the frame is its conjugate. */
static void write_subband(struct cdl *cdl, double frequency, float complex *vectors)
{
    const struct cdl_config *config = &cdl->config;
    const size_t count = panel_elements(&config->panel);
    const size_t size = tap_size(config);

    memset(cdl->sum, 0, size * sizeof *cdl->sum);
    for (size_t i = 0; i < config->profile->cluster_count; i++)
        add_scaled(
            cdl->sum,
            turned_by(-frequency * config->profile->clusters[i].delay * config->delay_spread),
            cdl->taps + i * size, size);
    for (size_t row = 0; row < 2 * config->rx_count; row++)
        for (size_t i = 0; i < count; i++)
            vectors[row / 2 * 2 * count + panel_port(&config->panel, row % 2, i)] =
                (float complex)conj(cdl->sum[row * count + i]);
}

void cdl_next(struct cdl *cdl, float complex *frame)
{
    const struct cdl_config *config = &cdl->config;
    const double middle = (double)(config->subband_count - 1) / 2;

    if (cdl->frame++ == 0 || config->has_new_users)
        draw_user(cdl);
    else
        walk(cdl);
    sum_clusters(cdl);
    for (size_t i = 0; i < config->subband_count; i++)
        write_subband(cdl, ((double)i - middle) * config->spacing, frame + i * tap_size(config));
}

struct cdl *cdl_create(const struct cdl_config *config, uint64_t seed)
{
    struct cdl *cdl = calloc(1, sizeof *cdl);

    if (!cdl)
        return NULL;
    cdl->config = *config;
    cdl->random = random_seeded(seed, 0);
    cdl->steering =
        calloc(panel_elements(&config->panel) * CDL_MAX_CLUSTERS * CDL_RAYS, sizeof *cdl->steering);
    cdl->taps = calloc(CDL_MAX_CLUSTERS * tap_size(config), sizeof *cdl->taps);
    cdl->sum = calloc(tap_size(config), sizeof *cdl->sum);
    if (cdl->steering && cdl->taps && cdl->sum)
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
    free(cdl->sum);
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
