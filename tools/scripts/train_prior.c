/* Finds the prior that makes the best first reports, and prints standard_prior.c.
 *
 * It draws scenes of many sizes from CDL-A, B and E and from the multipath model. On each it tries
 * two priors that lie to either side of the current one, and steps toward the better. CDL-C and D
 * are left out, so that they can test the result. */
#include <stdio.h>

#include "adaptive/adaptive.h"
#include "sim/cdl.h"
#include "sim/multipath.h"

#define SCENE_COUNT   4000
#define USER_COUNT    6  /* in a scene */
#define TRIAL_COUNT   14 /* likewise */
#define GROUP         2
#define MOST_SUBBANDS 32
#define MOST_ANTENNAS 128
#define MOST_RX       4
#define STEP          0.25
#define NUMBER_COUNT  (sizeof(struct prior) / sizeof(float))

union numbers {
    struct prior prior;
    float of[NUMBER_COUNT];
};

static const union numbers first_guess = {{
    .delay = {-2, 0.2F, 1.5F, -3},
    .space = {-2.3F, 0.6F, 1.7F, -4},
    .log_peak = 3,
    .log_scale = -0.5F,
    .log_density = -3,
    .classes = {0.4F, 4, 0.1F, 20000},
    .weights = {1, 0.1F, 0.1F, 0.1F, 0, 0, 0.3F, 0, 1.5F},
    .log_beams_share = 4,
}};

/* How far a trial moves each number. The share stays, as arrays that have no beams pay for it, and
 * so does the mass, as later reports do. */
static const union numbers reach = {{
    .delay = {0.25F, 0.06F, 0.15F, 0.5F},
    .space = {0.25F, 0.06F, 0.15F, 0.5F},
    .log_polarization = 0.25F,
    .log_peak = 0.3F,
    .log_scale = 0.2F,
    .log_density = 0.1F,
    .crowding = 0.03F,
    .classes = {0.05F, 0.7F, 0.05F},
    .weights = {0, 0.03F, 0.03F, 0.03F, 0.04F, 0.05F, 0.04F, 0, 0.1F},
}};

struct scene {
    struct ntcq_settings settings;
    float complex targets[USER_COUNT][MOST_SUBBANDS * MOST_ANTENNAS];
};

static double draw_between(struct random *random, double least, double most)
{
    return least * pow(most / least, random_uniform(random));
}

static void require(bool has_worked)
{
    if (!has_worked) {
        fputs("train_prior: a scene could not be made\n", stderr);
        exit(EXIT_FAILURE);
    }
}

static void draw_user(struct random *random, const struct cdl_config *cdl_config,
                      size_t antenna_count, float complex *frame)
{
    if (cdl_config->profile) {
        struct cdl *cdl = cdl_create(cdl_config, random_bits(random));

        require(cdl);
        cdl_next(cdl, frame);
        cdl_destroy(cdl);
        return;
    }

    static struct multipath multipath;
    const struct multipath_config config = {
        .shape = {.antenna_count = antenna_count,
                  .subband_count = cdl_config->subband_count,
                  .layer_count = 1},
        .cluster_count = (unsigned)draw_between(random, 2, 12),
        .delay_spread = cdl_config->delay_spread / 3,
        .bandwidth = cdl_config->spacing * (double)cdl_config->subband_count,
    };
    multipath_init(&multipath, &config, random_bits(random));
    multipath_next(&multipath, frame);
}

static void draw_scene(struct random *random, struct scene *scene)
{
    static const char models[] = "abbee-"; /* of CDL, or the multipath one */
    static float complex frame[GROUP * MOST_SUBBANDS * MOST_RX * MOST_ANTENNAS];
    const char model = models[random_below(random, sizeof models - 1)];
    const struct cdl_profile *profile = model == '-' ? NULL : &cdl_profiles[model - 'a'];
    const unsigned across = 2U << random_below(random, 4);
    const unsigned up = 1U << random_below(random, across > 2 ? 3 : 2);
    const unsigned rx_count = profile ? 1U << random_below(random, 3) : 1;
    const unsigned subband_count =
        random_below(random, 6) ? (unsigned)draw_between(random, 5, MOST_SUBBANDS) : 1;
    struct cdl_config config = {
        .profile = profile,
        .rx_count = rx_count,
        .subband_count = (size_t)GROUP * subband_count,
        .spacing = 360e3,
        .delay_spread = draw_between(random, 50e-9, 800e-9),
        .has_new_users = true,
    };
    struct ntcq_settings *settings = &scene->settings;
    ntcq_reducer *reducer;

    panel_from_array((unsigned[]){2, across, up}, &config.panel);
    *settings = ntcq_default_settings(2 * across * up);
    settings->subband_count = subband_count;
    settings->row_count = profile ? 2 : 1;
    settings->polarization_count = profile ? up : 1;
    settings->prior = NTCQ_PRIOR_STANDARD;

    const struct ntcq_matrix_settings matrix = {.subcarrier_count = GROUP * subband_count,
                                                .rx_count = rx_count,
                                                .antenna_count = settings->antenna_count,
                                                .group = GROUP,
                                                .row_count = 1,
                                                .polarization_count = 1};
    require(ntcq_reducer_create(&matrix, &reducer) == NTCQ_OK);
    for (size_t user = 0; user < USER_COUNT; user++) {
        draw_user(random, &config, settings->antenna_count, frame);
        ntcq_reduce(reducer, frame, config.subband_count * rx_count * settings->antenna_count,
                    scene->targets[user], sizeof *scene->targets / sizeof **scene->targets);
    }
    ntcq_reducer_destroy(reducer);
}

static double loss_with(const struct prior *prior, ntcq_encoder *encoder, const struct scene *scene)
{
    static uint8_t report[MOST_SUBBANDS * MOST_ANTENNAS];
    ntcq_decoder *mirror = ntcq_encoder_mirror(encoder);
    struct ntcq_outcome outcome;
    double loss = 1e-3;

    ((struct adaptive_decoder *)mirror)->model.prior = prior;
    for (size_t user = 0; user < USER_COUNT; user++) {
        ntcq_decoder_reset(mirror);
        require(ntcq_encode(encoder, scene->targets[user], report, &outcome) == NTCQ_OK);
        loss += 1 - outcome.gain;
    }
    return loss;
}

/* At a budget that is drawn anew. */
static void improve(struct random *random, struct scene *scene, double step, union numbers *numbers)
{
    struct ntcq_settings *settings = &scene->settings;
    const double weight_count = (double)shape_weights(shape_of(settings));
    union numbers sides[2] = {*numbers, *numbers};
    ntcq_encoder *encoder;

    settings->budget = (unsigned)(16 + sqrt(weight_count) * draw_between(random, 1.2, 16));
    for (size_t i = 0; i < NUMBER_COUNT; i++) {
        const float move = random_below(random, 2) ? reach.of[i] : -reach.of[i];

        sides[0].of[i] += move;
        sides[1].of[i] -= move;
    }
    require(ntcq_encoder_create(settings, &encoder) == NTCQ_OK);

    const double lead = tanh(log(loss_with(&sides[1].prior, encoder, scene) /
                                 loss_with(&sides[0].prior, encoder, scene)));
    for (size_t i = 0; i < NUMBER_COUNT; i++)
        numbers->of[i] += (float)(step * lead) * (sides[0].of[i] - numbers->of[i]);
    ntcq_encoder_destroy(encoder);
}

static void print_list(const char *name, const float *numbers, size_t count)
{
    printf("    .%s = %s(", name, count > 1 ? "FORMAT_TABLE" : "FORMAT");
    for (size_t i = 0; i < count; i++)
        printf("%s%.2fF", i ? ", " : "", numbers[i]);
    puts("),");
}

#define PRINT(name)                                                                                \
    print_list(#name, numbers->of + offsetof(struct prior, name) / sizeof(float),                  \
               sizeof(struct { __typeof__(numbers->prior.name) field; }) / sizeof(float))

static void print(const union numbers *numbers)
{
    puts("/* Made by tools/scripts/train.sh. */\n#include \"adaptive/format/prior.h\"\n\n"
         "const struct prior standard_prior = {");
    PRINT(delay);
    PRINT(space);
    PRINT(log_polarization);
    PRINT(log_peak);
    PRINT(log_scale);
    PRINT(log_density);
    PRINT(crowding);
    PRINT(classes);
    PRINT(weights);
    PRINT(log_beams_share);
    puts("};");
}

int main(void)
{
    static struct scene scene;
    struct random random = random_seeded(1, 0);
    union numbers numbers = first_guess;

    for (size_t i = 0; i < SCENE_COUNT; i++) {
        draw_scene(&random, &scene);
        for (size_t trial = 0; trial < TRIAL_COUNT; trial++)
            improve(&random, &scene, STEP * (1 - (double)i / SCENE_COUNT), &numbers);
    }
    print(&numbers);
    return 0;
}
