/* Sums rays that come in clusters. A cluster has one delay, and its power falls with that. */
#include "sim/multipath.h"

#include <math.h>
#include <string.h>

#include "ntcq.h"
#include "sim/channel.h"
#include "sim/complex_math.h"

#define SECTOR         (120 * DEGREE) /* that the user is somewhere in */
#define CLUSTER_SPREAD (15 * DEGREE)  /* standard deviations: about the user's direction, */
#define RAY_SPREAD     (2 * DEGREE)   /* and about a cluster's */
#define DISTANCE       100.0          /* metres, which sets how fast the angles move */

/* Of unit variance. */
static double normal(struct random *random)
{
    return M_SQRT2 * creal(random_gaussian(random));
}

static void add_ray(struct multipath *channel, struct random *random, double power, double angle,
                    double delay)
{
    const double phase = 2 * M_PI * random_uniform(random);

    channel->rays[channel->ray_count++] = (struct ray){sqrt(power) * cexp(I * phase), angle, delay,
                                                       2 * M_PI * random_uniform(random)};
}

void multipath_init(struct multipath *channel, const struct multipath_config *config, uint64_t seed)
{
    struct random random = random_seeded(seed, 0);
    const double direction = SECTOR * (random_uniform(&random) - 0.5);
    double total = 0;

    *channel = (struct multipath){*config};
    for (unsigned cluster = 0; cluster < config->cluster_count; cluster++) {
        /* Delays of mean 2 s, weighted by exp(-delay / 2 s), have an exponential profile whose
         * spread is s. */
        const double lateness = -log1p(-random_uniform(&random));
        const double angle = direction + CLUSTER_SPREAD * normal(&random);

        total += RAYS_PER_CLUSTER * exp(-lateness);
        for (size_t i = 0; i < RAYS_PER_CLUSTER; i++)
            add_ray(channel, &random, exp(-lateness), angle + RAY_SPREAD * normal(&random),
                    2 * config->delay_spread * lateness);
    }
    for (size_t i = 0; i < channel->ray_count; i++)
        channel->rays[i].gain *= sqrt((1 - config->line_of_sight) / total);
    add_ray(channel, &random, config->line_of_sight, direction, 0);
}

static void add_to_frame(const struct multipath_config *config, const struct ray *ray,
                         double travelled, float complex *frame)
{
    const double wavelengths = travelled * cos(ray->heading) * config->carrier / SPEED_OF_LIGHT;
    const double angle = ray->angle + travelled * sin(ray->heading) / DISTANCE;
    const double spacing = config->bandwidth / (double)config->shape.subband_count;
    const double complex antenna_turn = cexp(I * M_PI * sin(angle));
    const double complex subband_turn = cexp(-2 * I * M_PI * spacing * ray->delay);
    double complex gain = ray->gain * cexp(2 * I * M_PI * wavelengths);
    double complex steering[NTCQ_MAX_ANTENNAS];

    for (size_t i = 0; i < config->shape.antenna_count; i++)
        steering[i] = i == 0 ? 1 : steering[i - 1] * antenna_turn;
    for (size_t subband = 0; subband < config->shape.subband_count; subband++) {
        for (size_t i = 0; i < config->shape.antenna_count; i++)
            *frame++ += (float complex)(gain * steering[i]);
        gain *= subband_turn;
    }
}

void multipath_next(struct multipath *channel, float complex *frame)
{
    const struct multipath_config *config = &channel->config;
    const double travelled = config->speed * config->interval * (double)channel->frame_index++;

    memset(frame, 0, shape_bytes(config->shape));
    for (size_t i = 0; i < channel->ray_count; i++)
        add_to_frame(config, &channel->rays[i], travelled, frame);
}
