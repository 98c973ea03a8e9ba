/* A lattice's life, and what its spectrum shows. */
#include "channel/lattice.h"

#define EDGE_COSINE (-0.1F) /* of just over a quarter of a turn */

void lattice_init(struct lattice *lattice, size_t order, size_t width, struct pool *pool)
{
    *lattice = (struct lattice){
        .order = order,
        .width = width,
        .stages = pool_take(pool, order, sizeof *lattice->stages),
        .backward = pool_take(pool, (order + 1) * width, sizeof *lattice->backward),
        .innovation = pool_take(pool, width, sizeof *lattice->innovation),
    };
}

void lattice_reset(struct lattice *lattice)
{
    const struct cfloats one = {floats_all(1)};

    lattice->age = 0;
    lattice->oscillator = (struct oscillator){one, one};
    lattice->power = lattice->error = floats_all(0);
    memset(lattice->stages, 0, lattice->order * sizeof *lattice->stages);
}

void lattice_copy(struct lattice *to, const struct lattice *from)
{
    const struct lattice own = *to;

    *to = *from;
    to->stages = memcpy(own.stages, from->stages, own.order * sizeof *own.stages);
    to->backward =
        memcpy(own.backward, from->backward, (own.order + 1) * own.width * sizeof *own.backward);
    to->innovation = memcpy(own.innovation, from->innovation, own.width * sizeof *own.innovation);
}

float lattice_power_at_edge(const struct lattice *lattice)
{
    const floats cosine = mean_turn(lattice).re;
    float power = 0;

    for (size_t lane = 0; lane < LANES; lane++)
        power += cosine[lane] < EDGE_COSINE ? lattice->power[lane] - lattice->error[lane] : 0;
    return power * (float)lattice->width;
}

/* The spectrum is error / |A|^2, where A is the filter's response, and noise cannot be above its
 * minimum. That is estimated at a quarter, a half and three quarters of a turn from the mean
 * Doppler shift. */
VECTORIZED float lattice_noise_bound(const struct lattice *lattice)
{
    struct cfloats turn = cfloats_unit(lattice->stages[0].reflection);
    floats response = floats_all(LEAST_ENERGY);

    for (size_t quarter = 1; quarter < 4; quarter++) {
        struct cfloats forward = {floats_all(1)};
        struct cfloats backward = forward;

        turn = (struct cfloats){-turn.im, turn.re};
        for (size_t m = 0; m < stages_in_use(lattice); m++) {
            const struct cfloats k = lattice->stages[m].reflection;
            const struct cfloats delayed = cfloats_match(turn, backward);

            backward = cfloats_difference(delayed, cfloats_match(k, forward));
            forward = cfloats_difference(forward, cfloats_product(k, delayed));
        }
        response += cfloats_energy(forward) / 3;
    }
    return LANES / floats_total(response / lattice->error);
}
