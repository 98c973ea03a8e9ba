/* The baselines of the paper's section V-A. */
#include "eval/baselines/baseline.h"

#include <math.h>
#include <stdlib.h>

#include "sim/channel.h"

#define RVQ_STREAM UINT64_MAX /* of the seed, apart from those of channels and networks */

static size_t budget(const struct baselines *baselines)
{
    return baselines->bits * baselines->antenna_count;
}

static double whole_budget(const struct baselines *baselines)
{
    return (double)budget(baselines);
}

static double no_limit(const struct baselines *baselines)
{
    (void)baselines;
    return INFINITY;
}

static double unquantized(const struct baselines *baselines, const float complex *estimate)
{
    return channel_gain(estimate, estimate, baselines->antenna_count);
}

/* A random codebook has no favourite direction, so the formula holds for any channel. */
static double rvq(const struct baselines *baselines, const float complex *estimate)
{
    const size_t count = baselines->antenna_count;
    double best = 0;

    if (!baselines->rvq_codebook)
        return 1 - exp2(-whole_budget(baselines) / (double)(count - 1));
    for (size_t i = 0; i < (size_t)1 << budget(baselines); i++)
        best = fmax(best, channel_gain(estimate, baselines->rvq_codebook + i * count, count));
    return best;
}

static double theorem_1(const struct baselines *baselines, const float complex *estimate)
{
    (void)estimate;
    return 1 - exp2(-(double)baselines->bits);
}

static double psk_step(const struct baselines *baselines)
{
    return 2 * M_PI / (1U << baselines->bits);
}

/* Each entry, turned back by the phase of its nearest PSK point. Returns the estimate's energy. */
static double unwind(const struct baselines *baselines, const float complex *estimate,
                     double complex *terms)
{
    const double step = psk_step(baselines);
    double energy = 0;

    for (size_t i = 0; i < baselines->antenna_count; i++) {
        terms[i] = estimate[i] * cexp(-I * step * round(carg(estimate[i]) / step));
        energy += channel_energy(&estimate[i], 1);
    }
    return energy;
}

static double complex sum_of(const double complex *terms, size_t count)
{
    double complex sum = 0;

    for (size_t i = 0; i < count; i++)
        sum += terms[i];
    return sum;
}

static double scalar_phase(const struct baselines *baselines, const float complex *estimate)
{
    const size_t count = baselines->antenna_count;
    double complex terms[NTCQ_MAX_ANTENNAS];
    double energy = unwind(baselines, estimate, terms);

    return pow(cabs(sum_of(terms, count)), 2) / (energy * (double)count);
}

static int by_phase(const void *a, const void *b)
{
    double first = carg(*(const double complex *)a);
    double second = carg(*(const double complex *)b);

    return (first > second) - (first < second);
}

/* The best PSK vector of all. As the common phase goes round one step, the entries cross to their
 * next points one by one, in the order of their phases, and the best is among those vectors. */
static double psk_svq(const struct baselines *baselines, const float complex *estimate)
{
    const size_t count = baselines->antenna_count;
    const double complex crossing = cexp(I * psk_step(baselines)) - 1;
    double complex terms[NTCQ_MAX_ANTENNAS];
    double energy = unwind(baselines, estimate, terms);
    double complex sum = sum_of(terms, count);
    double best = 0;

    qsort(terms, count, sizeof *terms, by_phase);
    for (size_t i = 0; i < count; i++) {
        sum += crossing * terms[i];
        best = fmax(best, cabs(sum));
    }
    return best * best / (energy * (double)count);
}

const struct baseline baseline_methods[BASELINE_COUNT] = {
    {"unquantized", "unquantized", unquantized, no_limit},
    {"rvq", "RVQ (by formula above 16 bits)", rvq, whole_budget},
    {"theorem_1", "Theorem 1 (for large arrays)", theorem_1, whole_budget},
    {"scalar_phase", "scalar phase quantization", scalar_phase, whole_budget},
    {"psk_svq", "PSK-SVQ", psk_svq, whole_budget},
    {"dft_beams", "DFT beams (NR Type II style)", baseline_dft_gain, baseline_dft_bit_count},
};

bool baselines_init(struct baselines *baselines, size_t antenna_count, unsigned bits, uint64_t seed)
{
    baselines->antenna_count = antenna_count;
    baselines->bits = bits;
    baselines->rvq_codebook = NULL;
    baseline_dft_init(baselines);
    if (budget(baselines) > RVQ_MAX_REAL_BITS)
        return true;

    struct random random = random_seeded(seed, RVQ_STREAM);
    size_t entry_count = antenna_count << budget(baselines);
    baselines->rvq_codebook = calloc(entry_count, sizeof(float complex));
    for (size_t i = 0; baselines->rvq_codebook && i < entry_count; i++)
        baselines->rvq_codebook[i] = (float complex)random_gaussian(&random);
    return baselines->rvq_codebook != NULL;
}

void baselines_free(struct baselines *baselines)
{
    free(baselines->rvq_codebook);
    baselines->rvq_codebook = NULL;
}
