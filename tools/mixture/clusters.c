/* Lloyd's algorithm, in which a cluster's centre is a component. */
#include "clusters.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "phases.h"
#include "sim/random.h"

#define ROUNDS           12
#define RESEEDING_ROUNDS 8 /* after these, a cluster that is too small is dropped */
#define REPHASINGS       2
#define LEAST_BLOCKS     6   /* in a cluster */
#define METHOD_BITS      0.2 /* what a block pays to say that it uses the mixture */

/* Clusters are fitted for this many times a block's bits, which on average suits other users a
 * little better than the rate itself does. */
#define RATE_MARGIN 1.5

struct clusters {
    struct trained_mixture *mixture;
    struct sample *sample;
    struct random random;
    unsigned *labels;     /* by block */
    float complex *beams; /* by block: its subbands' sum, which seeds are compared by */
    size_t sizes[NTCQ_MAX_COMPONENTS];
    struct moments pooled, scratch;
    struct gram *gram;
};

static float similarity(const struct clusters *clusters, size_t a, size_t b)
{
    const size_t count = clusters->sample->shape.antenna_count;

    return power_of(dot(clusters->beams + a * count, clusters->beams + b * count, count));
}

static void relabel(struct clusters *clusters, size_t block, unsigned label)
{
    clusters->sizes[clusters->labels[block]]--;
    clusters->labels[block] = label;
    clusters->sizes[label]++;
}

/* Each block joins the most similar of some that are drawn at random. */
static void seed(struct clusters *clusters)
{
    const struct sample *sample = clusters->sample;
    size_t seeds[NTCQ_MAX_COMPONENTS] = {0};

    for (size_t n = 0; n < sample->count; n++)
        align_subbands(sample_block(sample, n), sample->shape,
                       clusters->beams + n * sample->shape.antenna_count);
    for (unsigned k = 0; k < clusters->mixture->count; k++)
        seeds[k] = random_below(&clusters->random, sample->count);

    clusters->sizes[0] = sample->count;
    for (size_t n = 0; n < sample->count; n++)
        for (unsigned k = 1; k < clusters->mixture->count; k++)
            if (similarity(clusters, n, seeds[k]) >
                similarity(clusters, n, seeds[clusters->labels[n]]))
                relabel(clusters, n, k);
}

static unsigned largest_cluster(const struct clusters *clusters)
{
    unsigned largest = 0;

    for (unsigned k = 1; k < clusters->mixture->count; k++)
        largest = clusters->sizes[k] > clusters->sizes[largest] ? k : largest;
    return largest;
}

/* It takes those of the largest cluster's blocks that are most like one of them. */
static void reseed(struct clusters *clusters, unsigned label)
{
    const size_t count = clusters->sample->count;
    const unsigned donor = largest_cluster(clusters);
    size_t chosen;
    double mean = 0;

    do
        chosen = random_below(&clusters->random, count);
    while (clusters->labels[chosen] != donor);
    for (size_t n = 0; n < count; n++)
        if (clusters->labels[n] == donor)
            mean += similarity(clusters, n, chosen) / (double)clusters->sizes[donor];
    for (size_t n = 0; n < count; n++)
        if (clusters->labels[n] == donor && similarity(clusters, n, chosen) > mean)
            relabel(clusters, n, label);
}

/* Fits a component to each cluster that is large enough. The labels are then out of date. */
static void fit_all(struct clusters *clusters, double block_bits, bool keeps_small)
{
    struct trained_mixture *mixture = clusters->mixture;
    const struct sample *sample = clusters->sample;
    const size_t least = fewer(LEAST_BLOCKS, clusters->sizes[largest_cluster(clusters)]);
    unsigned kept = 0;

    memset(&clusters->pooled, 0, sizeof clusters->pooled);
    for (size_t n = 0; n < sample->count; n++)
        moments_add(&clusters->pooled, sample_block(sample, n), sample->shape);
    for (unsigned k = 0; k < mixture->count; k++)
        if (keeps_small || clusters->sizes[k] >= least)
            component_fit(&mixture->components[kept++], sample, clusters->labels, k,
                          &clusters->pooled, &clusters->scratch, clusters->gram);
    mixture->count = kept;
    for (unsigned k = 0; k < kept; k++)
        component_allot(&mixture->components[k],
                        (size_t)fmax(1, RATE_MARGIN * (block_bits - METHOD_BITS - log2(kept))));
}

static void reassign(struct clusters *clusters, size_t index)
{
    const struct component *components = clusters->mixture->components;
    float complex *block = sample_block(clusters->sample, index);
    float most = -INFINITY;
    unsigned best = 0;

    for (unsigned k = 0; k < clusters->mixture->count; k++) {
        const float gain = component_gain(&components[k], block);

        best = gain > most ? k : best;
        most = gain > most ? gain : most;
    }
    relabel(clusters, index, best);
    for (int i = 0; i < REPHASINGS; i++)
        component_rephase(&components[best], block);
}

static void iterate(struct clusters *clusters, double block_bits)
{
    const size_t count = clusters->sample->count;

    seed(clusters);
    for (int round = 0; round < ROUNDS; round++) {
        const bool reseeds = round < RESEEDING_ROUNDS;

        for (unsigned k = 0; reseeds && k < clusters->mixture->count; k++)
            if (clusters->sizes[k] < LEAST_BLOCKS)
                reseed(clusters, k);
        fit_all(clusters, block_bits, reseeds);
        for (size_t n = 0; n < count; n++)
            reassign(clusters, n);
    }
    fit_all(clusters, block_bits, false);
}

_Static_assert(MOST_SUBBANDS <= MOST_ANTENNAS, "one gram serves both bases");

bool cluster_blocks(struct trained_mixture *mixture, struct sample *sample, double block_bits,
                    struct error *error)
{
    struct clusters *clusters = calloc(1, sizeof *clusters);
    unsigned *labels = calloc(sample->count, sizeof *labels);
    float complex *beams = calloc(sample->count, sample->shape.antenna_count * sizeof *beams);
    struct gram *gram = gram_create(MOST_ANTENNAS);
    const bool has_memory = clusters && labels && beams && gram;

    if (has_memory) {
        clusters->mixture = mixture;
        clusters->sample = sample;
        clusters->random = random_seeded(1, 1);
        clusters->labels = labels;
        clusters->beams = beams;
        clusters->gram = gram;
        iterate(clusters, block_bits);
    }
    gram_destroy(gram);
    free(beams);
    free(labels);
    free(clusters);
    return has_memory || fail(error, "out of memory");
}
