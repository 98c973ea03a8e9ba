/* The best delay is near the strongest tap of the two frames' product. Newton's method goes on from
 * there. */
#include "channel/fit.h"

#include "numeric/pairs.h"

#define NEWTON_STEPS 4
#define LEAST_STEP   1e-3 /* of the spacing of taps */
#define TURN_STEPS   (1U << 30)
#define LEAST_CURVE  1e-3 /* under which the frame has one subcarrier, and no delay to find */

/* Sums of the matches, with a slope removed, weighted by 1, n and n^2. */
struct sums {
    struct phasor of[3];
};

void fitter_init(struct fitter *fitter, const struct tap_grid *grid, size_t width,
                 struct pool *pool)
{
    *fitter = (struct fitter){grid, width};
    fitter->matches = pool_take(pool, grid->subcarrier_count, sizeof *fitter->matches);
    fitter->taps = pool_take(pool, grid->block_count, sizeof *fitter->taps);
}

static struct phasor turn_back(double turns)
{
    return turn_of((unsigned)((ceil(turns) - turns) * TURN_STEPS), TURN_STEPS);
}

/* The slope between two taps. */
static double tap_spacing(const struct fitter *fitter)
{
    return 1 / (double)(fitter->grid->block_count * LANES);
}

static double strongest_slope(const struct fitter *fitter)
{
    size_t strongest = 0;
    float most = 0;

    taps_from_subcarriers(fitter->grid, fitter->matches, 1, fitter->taps);
    for (size_t block = 0; block < fitter->grid->block_count; block++) {
        const floats energy = cfloats_energy(fitter->taps[block]);

        for (size_t lane = 0; lane < LANES; lane++) {
            if (energy[lane] > most) {
                most = energy[lane];
                strongest = block * LANES + lane;
            }
        }
    }
    return -(double)strongest * tap_spacing(fitter);
}

static struct sums sum_matches(const struct fitter *fitter, double slope)
{
    const struct phasor step = turn_back(slope);
    struct phasor turn = {1, 0};
    struct sums sums = {0};

    for (size_t n = 0; n < fitter->grid->subcarrier_count; n++) {
        const struct cfloat match = fitter->matches[tap_grid_place(fitter->grid, n)];
        struct phasor term = phasor_product(turn, (struct phasor){match.re, match.im});

        for (size_t power = 0; power < 3; power++) {
            sums.of[power].re += term.re;
            sums.of[power].im += term.im;
            term = phasor_scaled(term, (double)n);
        }
        turn = phasor_product(turn, step);
    }
    return sums;
}

/* Toward the peak of log |sum|, which unlike |sum| is concave over the whole main lobe. */
static double newton_step(const struct sums *sums, double limit)
{
    const double scale = 1 / (phasor_energy(sums->of[0]) + LEAST_ENERGY);
    const struct phasor mean = phasor_scaled(phasor_match(sums->of[0], sums->of[1]), scale);
    const double curve =
        phasor_match(sums->of[0], sums->of[2]).re * scale - phasor_product(mean, mean).re;

    return curve > LEAST_CURVE ? fmax(-limit, fmin(mean.im / curve / (4 * HALF_PI), limit)) : 0;
}

/* Returns the reference's energy. */
VECTORIZED static double find_matches(const struct fitter *fitter, const struct cfloat *frame,
                                      const struct cfloat *reference)
{
    const size_t width = fitter->width;
    double energy = 0;

    for (size_t n = 0; n < fitter->grid->subcarrier_count;
         n++, frame += width, reference += width) {
        fitter->matches[n] = pairs_inner(reference, frame, width);
        energy += pairs_energy(reference, width);
    }
    return energy;
}

struct fit fitter_fit(const struct fitter *fitter, const struct cfloat *frame,
                      const struct cfloat *reference, struct offset in_use)
{
    const size_t size = fitter->grid->subcarrier_count * fitter->width;
    const double level = sqrt(find_matches(fitter, frame, reference) / (double)size + LEAST_ENERGY);

    pairs_multiply(fitter->matches, (struct cfloat){(float)(1 / (level * (double)size))},
                   fitter->matches, fitter->grid->subcarrier_count);

    double slope = strongest_slope(fitter);
    struct sums sums = sum_matches(fitter, slope);
    for (size_t i = 0; i < NEWTON_STEPS; i++) {
        const double step = newton_step(&sums, tap_spacing(fitter) / 2);

        if (fabs(step) < LEAST_STEP * tap_spacing(fitter))
            break;
        slope += step;
        sums = sum_matches(fitter, slope);
    }
    if (phasor_energy(sums.of[0]) < LEAST_ENERGY)
        return (struct fit){in_use, .reference_level = level};
    return (struct fit){
        {phasor_direction(sums.of[0]), slope},
        fminf((float)sqrt(phasor_energy(sums.of[0])), 1),
        phasor_match(in_use.phase, sum_matches(fitter, in_use.slope).of[0]),
        level,
    };
}

VECTORIZED void fitter_turn_back(const struct fitter *fitter, struct offset offset, double factor,
                                 const struct cfloat *frame, struct cfloat *corrected)
{
    const struct phasor step = turn_back(offset.slope);
    struct phasor turn = phasor_match(offset.phase, (struct phasor){factor, 0});

    for (size_t n = 0; n < fitter->grid->subcarrier_count; n++) {
        const size_t first = tap_grid_place(fitter->grid, n) * fitter->width;

        pairs_multiply(corrected + first, cfloat_of(turn), frame + first, fitter->width);
        turn = phasor_product(turn, step);
    }
}

struct offset offset_shifted(struct offset offset, double turns, size_t subcarrier_count)
{
    return (struct offset){phasor_direction(phasor_product(offset.phase, turn_back(turns / 2))),
                           offset.slope + turns / (double)subcarrier_count};
}
