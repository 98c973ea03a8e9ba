/* Trains the codebooks by Lloyd's iteration on seeded Gaussian vectors.
 * It prints trained_table.c. */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/channel.h"
#include "trellis/kernel.h"

#define LENGTH       64 /* of a training vector */
#define MAX_BRANCHES (256 << NTCQ_MAX_BITS)
#define MAX_PART     127
#define GOLDEN_ANGLE 2.399963229728653

struct trainer {
    struct trellis trellis;
    struct random random;
    unsigned bits;
    size_t branch_count;
    double complex points[MAX_BRANCHES], best[MAX_BRANCHES];
    double complex sums[MAX_BRANCHES];
    double counts[MAX_BRANCHES];
};

/* Each state begins with a sunflower of Gaussian density, turned and shuffled at random. */
static void scatter(struct trainer *trainer)
{
    const size_t count = (size_t)1 << trainer->bits;

    for (size_t first = 0; first < trainer->branch_count; first += count) {
        double complex *points = trainer->points + first;
        const double turn = 2 * M_PI * random_uniform(&trainer->random);
        const double shift = 0.1 + 0.8 * random_uniform(&trainer->random);

        for (size_t i = 0; i < count; i++) {
            const size_t other = random_below(&trainer->random, i + 1);
            const double energy = -log1p(-((double)i + shift) / (double)count);

            points[i] = points[other];
            points[other] = sqrt(energy * (0.4 + 0.15 * trainer->bits)) *
                            cexp(I * (turn + GOLDEN_ANGLE * (double)i));
        }
    }
}

static int part_of(double part)
{
    return (int)fmax(-MAX_PART, fmin(MAX_PART, round(TRAINED_UNIT * part)));
}

static void load_points(struct trainer *trainer)
{
    struct trellis *trellis = &trainer->trellis;
    struct fixed *points = trellis->points + trained_offset(trellis->state_count, trainer->bits);

    for (size_t i = 0; i < trainer->branch_count; i++)
        points[i] = (struct fixed){
            (int16_t)(part_of(creal(trainer->points[i])) * TRELLIS_POINT_UNIT / TRAINED_UNIT),
            (int16_t)(part_of(cimag(trainer->points[i])) * TRELLIS_POINT_UNIT / TRAINED_UNIT)};
}

/* Adds each sample of a new vector to its branch, and returns the vector's distortion. */
static double add_vector(struct trainer *trainer)
{
    float complex vector[LENGTH];
    int32_t nearest = FAR_AWAY;
    struct path path;
    size_t branch = 0;

    for (size_t i = 0; i < LENGTH; i++)
        vector[i] = (float complex)random_gaussian(&trainer->random);

    const double factor = 1 / sqrt(channel_energy(vector, LENGTH));
    trellis_try(&trainer->trellis, (const float *)vector, (struct phasor){factor, 0}, 0, ANY_STATE,
                &nearest);
    trellis_trace_back(&trainer->trellis, &path);
    for (size_t i = 0; i < LENGTH; i++) {
        branch = branch % trainer->trellis.state_count << trainer->bits | path.symbols[i];
        trainer->sums[branch] += sqrt(LENGTH) * factor * vector[i];
        trainer->counts[branch]++;
    }
    return (double)nearest / TRELLIS_UNIT / TRELLIS_UNIT;
}

/* Moves each point by `step` times the way to its samples' mean. Returns the mean distortion. */
static double iterate(struct trainer *trainer, size_t samples_per_point, double step)
{
    const size_t vector_count = samples_per_point * trainer->branch_count / LENGTH;
    double distortion = 0;

    load_points(trainer);
    memset(trainer->sums, 0, trainer->branch_count * sizeof *trainer->sums);
    memset(trainer->counts, 0, trainer->branch_count * sizeof *trainer->counts);
    for (size_t i = 0; i < vector_count; i++)
        distortion += add_vector(trainer);
    for (size_t i = 0; i < trainer->branch_count; i++)
        trainer->points[i] += step * (trainer->sums[i] - trainer->counts[i] * trainer->points[i]) /
                              (trainer->counts[i] + 1);
    return distortion / (double)vector_count;
}

/* Few samples at first, whose noise shakes the points out of poor minima. */
static double anneal(struct trainer *trainer, unsigned round_count)
{
    scatter(trainer);
    for (unsigned round = 0; round < round_count; round++)
        iterate(trainer, 4 + (size_t)(28.0 * round * round / round_count / round_count), 1);
    for (unsigned round = 1; round <= 16; round++)
        iterate(trainer, 32, 2.0 / (round + 2));
    return iterate(trainer, 1 + 500000 / trainer->branch_count, 0);
}

/* Small codebooks have the worst minima, and can afford the most tries. */
static void train(struct trainer *trainer, unsigned bits)
{
    const size_t branch_count = trainer->trellis.state_count << bits;
    double least = INFINITY;

    trainer->bits = bits;
    trainer->branch_count = branch_count;
    trainer->random = random_seeded(trainer->trellis.state_count, bits);
    for (size_t i = 0; i < LENGTH; i++)
        trellis_set_stage(&trainer->trellis, i, bits, 1 / sqrt(LENGTH));

    for (size_t tries = 1 + 1024 / branch_count; tries > 0; tries--) {
        const double distortion = anneal(trainer, branch_count > 4096 ? 100 : 1500);

        if (distortion < least)
            memcpy(trainer->best, trainer->points, sizeof trainer->best);
        least = fmin(least, distortion);
    }
    fprintf(stderr, "%zu states, %u bits: distortion %.4f\n", trainer->trellis.state_count, bits,
            least);
}

static void print_points(const struct trainer *trainer)
{
    printf("\n    /* %zu states, %u bits */", trainer->trellis.state_count, trainer->bits);
    for (size_t i = 0; i < trainer->branch_count; i++) {
        const int re = part_of(creal(trainer->best[i]));
        const int im = part_of(cimag(trainer->best[i]));

        printf("%s{%d,%d},", i % 8 ? "" : "\n    ", re || im ? re : 1, im);
    }
}

int main(void)
{
    static struct trainer trainer;

    printf("/* The trained codebooks' points, as tools/scripts/train.sh writes them. */\n#include "
           "\"trained.h\"\n\n/* clang-format off */\n"
           "const trained_point trained_table[] = {");
    for (size_t state_count = 16; state_count <= 256; state_count *= 4) {
        if (!trellis_init(&trainer.trellis, state_count, LENGTH,
                          kernel_find(NTCQ_KERNEL_AUTO)->trellis))
            abort();
        for (unsigned bits = 1; bits <= NTCQ_MAX_BITS; bits++) {
            train(&trainer, bits);
            print_points(&trainer);
        }
        trellis_free(&trainer.trellis);
    }
    printf("\n};\n/* clang-format on */\n");
    return fflush(stdout) != 0;
}
