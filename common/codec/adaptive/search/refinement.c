/* Each round aligns the target's subbands with the best report's, and quantizes again. That soon
 * reaches a local optimum, so later rounds also perturb the subbands' phases, the aim or the price
 * of a bit. Every block uses the same pseudorandom sequence. */
#include "adaptive/search/refinement.h"

#include "adaptive/search/polar_guess.h"
#include "adaptive/search/polar_search.h"
#include "adaptive/search/shaping.h"
#include "numeric/pairs.h"

#define MOST_FOLLOWING 0.6F
#define MOST_AMPLITUDE 0.7F  /* radians, of a subband's phase */
#define MOST_FREQUENCY 0.25F /* in cycles per subband */
#define AIM_CHANCE     0.7F
#define FAR_CHANCE     0.25F /* that the aim moves by more than a step */
#define AIMING_ROUNDS  2     /* of shaping, once it has moved */

/* In octaves, of the price of a bit. */
#define LEAST_PRICE (-2.F)
#define PRICE_RANGE 3.F

#define TURN_STEPS 1024

/* From 0 to under 1. */
static float draw(uint32_t *state)
{
    *state = *state * 2891336453U + 1;
    return (float)(*state >> 8) * 0x1p-24F;
}

static unsigned draw_below(uint32_t *state, size_t count)
{
    return (unsigned)(draw(state) * (float)count);
}

/* Shifts the subbands' phases by a random, slow sinusoid. */
LANEWISE void perturb_phases(const struct target *target, uint32_t *random, struct cfloat *block)
{
    const float amplitude = MOST_AMPLITUDE * draw(random);
    const unsigned frequency = draw_below(random, (size_t)(MOST_FREQUENCY * TURN_STEPS));
    unsigned place = draw_below(random, TURN_STEPS);

    for (size_t i = 0; i < target->subband_count;
         i++, place += frequency, block += target->antenna_count) {
        const struct cfloat turn = {1,
                                    amplitude * (float)turn_of(place % TURN_STEPS, TURN_STEPS).im};

        pairs_multiply(block, cfloat_direction(turn), block, target->antenna_count);
    }
}

static void move_aim(const struct grid *grid, uint32_t *random, struct aim *aim)
{
    const size_t a = draw_below(random, grid->axis_count);
    const unsigned count = aim_step_count(&grid->axes[a]);
    const unsigned steps =
        draw(random) < FAR_CHANCE ? 2 + draw_below(random, AIM_OVERSAMPLING - 1) : 1;

    aim->steps[a] = (aim->steps[a] + (draw_below(random, 2) ? steps : count - steps)) % count;
}

VECTORIZED void refinement_run(struct gaussian_search *gaussian, const struct effort *effort,
                               struct candidates *candidates)
{
    const bool has_subbands = candidates->target.subband_count > 1;
    struct effort brief = *effort;
    struct candidate *candidate = &candidates->refined;
    ALIGNED struct cfloat block[MAX_BLOCK];
    uint32_t random = 1;

    if (effort->refines_only_unpredicted &&
        candidates->best->report.method.predictor != PREDICT_NOTHING)
        return;
    brief.shift_count = 0;
    brief.phase_searches = (effort->phase_searches + 1) / 2;
    brief.level_tolerance = 1;
    for (unsigned round = 0; round < effort->refinement_rounds; round++) {
        const struct method method = candidates->best->report.method;
        const bool is_polar = method.quantizer == QUANTIZE_POLAR || method_is_bare(&method);
        const bool moves_aim =
            round > 0 && method.basis == BASIS_BEAMS && draw(&random) < AIM_CHANCE;

        if (!is_polar && !has_subbands)
            return; /* the Gaussian search has left nothing to vary */
        candidate->method = method;
        candidates_decode(candidates, candidates->best, block);
        if (round > 0)
            perturb_phases(&candidates->target, &random, block);
        if (moves_aim)
            move_aim(&candidates->expectation->model->grid, &random, &candidate->method.aim);
        if (!shaping_approach(candidates, MOST_FOLLOWING * draw(&random), block, candidate))
            continue;
        if (!is_polar) {
            gaussian_try(gaussian, &brief, candidates, candidate);
            continue;
        }
        polar_guess(candidates, candidate);
        shaping_run(candidates, moves_aim && has_subbands ? AIMING_ROUNDS : 0, candidate);
        polar_try(&brief, candidates, candidate,
                  round > 0 ? (float)binary_power(LEAST_PRICE + PRICE_RANGE * draw(&random)) : 1);
    }
}
