/* Directions are tracked by deflation (Yang, "Projection approximation subspace tracking", 1995):
 * each follows the strongest of what those before it have left. */
#include "channel/paths.h"

#define DIRECTION_MEMORY 128 /* frames */
#define FIRST_ROUNDS     3   /* of the power method */

/* There are LEAST_BANKS banks, and one more for every BLOCKS_PER_BANK blocks. */
#define LEAST_BANKS     8
#define BLOCKS_PER_BANK 4
#define MOST_IN_BLOCK   6
#define FILLING_FRAMES  8 /* about this many frames bring all banks into use */

/* The residual filters' order is what REST_WORK products a frame allow, and at least
 * LEAST_REST_ORDER. */
#define REST_WORK        4096
#define LEAST_REST_ORDER 4

/* One path at each tap of a block. */
struct path_bank {
    struct path_bank *weaker;  /* the next in its block */
    struct cfloats *direction; /* of unit norm, over a subarray */
    floats weight;             /* the direction's eigenvalue in the running covariance */
    struct lattice lattice;
};

struct tap_block {
    struct path_bank *strongest;
    size_t bank_count;
    struct lattice rest;
};

static size_t least_of(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* A tap gets at most half as many directions as a subarray has elements. With few streams it gets
 * fewer, since weak paths are then learned too poorly to help. */
static size_t most_banks_in_block(const struct paths *paths)
{
    return least_of(paths->subarrays.size / 2, least_of(2 + paths->stream_count, MOST_IN_BLOCK));
}

void paths_init(struct paths *paths, const struct matrix_shape *shape, struct subarrays subarrays,
                struct pool *pool)
{
    *paths = (struct paths){
        .subarrays = subarrays,
        .width = matrix_width(shape),
        .antenna_count = shape->antenna_count,
        .stream_count = shape->rx_count * subarrays.count,
    };
    tap_grid_init(&paths->grid, shape->subcarrier_count, shape->fft_order, pool);

    const size_t block_count = paths->grid.block_count;
    const size_t affordable = least_of(REST_WORK / (block_count * paths->width), LATTICE_MAX_ORDER);
    const size_t rest_order = affordable > LEAST_REST_ORDER ? affordable : LEAST_REST_ORDER;

    paths->bank_count = least_of(LEAST_BANKS + block_count / BLOCKS_PER_BANK,
                                 block_count * most_banks_in_block(paths));
    paths->blocks = pool_take(pool, block_count, sizeof *paths->blocks);
    paths->banks = pool_take(pool, paths->bank_count, sizeof *paths->banks);
    paths->taps = pool_take(pool, block_count * paths->width, sizeof *paths->taps);
    paths->gains = pool_take(pool, paths->stream_count, sizeof *paths->gains);
    for (size_t i = 0; i < block_count && !pool->has_failed; i++)
        lattice_init(&paths->blocks[i].rest, rest_order, paths->width, pool);
    for (size_t i = 0; i < paths->bank_count && !pool->has_failed; i++) {
        lattice_init(&paths->banks[i].lattice, LATTICE_MAX_ORDER, paths->stream_count, pool);
        paths->banks[i].direction = pool_take(pool, subarrays.size, sizeof(struct cfloats));
    }
}

void paths_reset(struct paths *paths)
{
    paths->banks_in_use = 0;
    for (struct tap_block *block = paths->blocks; block < paths->blocks + paths->grid.block_count;
         block++) {
        block->strongest = NULL;
        block->bank_count = 0;
        lattice_reset(&block->rest);
    }
}

static struct path_bank *twin_of(const struct path_bank *bank, const struct paths *from,
                                 const struct paths *to)
{
    return bank ? to->banks + (bank - from->banks) : NULL;
}

void paths_copy(struct paths *to, const struct paths *from)
{
    to->banks_in_use = from->banks_in_use;
    for (size_t i = 0; i < to->grid.block_count; i++) {
        to->blocks[i].strongest = twin_of(from->blocks[i].strongest, from, to);
        to->blocks[i].bank_count = from->blocks[i].bank_count;
        lattice_copy(&to->blocks[i].rest, &from->blocks[i].rest);
    }
    for (size_t i = 0; i < to->bank_count; i++) {
        const struct path_bank *model = &from->banks[i];
        struct path_bank *bank = &to->banks[i];

        bank->weaker = twin_of(model->weaker, from, to);
        bank->weight = model->weight;
        memcpy(bank->direction, model->direction, to->subarrays.size * sizeof *bank->direction);
        lattice_copy(&bank->lattice, &model->lattice);
    }
}

/* Where a stream's first element lies in a block. */
static size_t stream_start(const struct paths *paths, size_t stream)
{
    const struct subarrays *subarrays = &paths->subarrays;

    return stream / subarrays->count * paths->antenna_count +
           stream % subarrays->count * subarrays->stride;
}

/* The path's gain at each stream. */
LANEWISE void project(const struct paths *paths, const struct path_bank *bank,
                      const struct cfloats *taps)
{
    for (size_t stream = 0; stream < paths->stream_count; stream++) {
        const struct cfloats *elements = taps + stream_start(paths, stream);
        struct cfloats gain = {0};

        for (size_t i = 0; i < paths->subarrays.size; i++)
            gain = cfloats_sum(gain, cfloats_match(bank->direction[i],
                                                   elements[i * paths->subarrays.element_stride]));
        paths->gains[stream] = gain;
    }
}

/* Adds the path to the taps, or with a sign of -1 takes it out. */
LANEWISE void add_path(const struct paths *paths, const struct path_bank *bank, float sign,
                       struct cfloats *taps)
{
    for (size_t stream = 0; stream < paths->stream_count; stream++) {
        const struct cfloats gain = cfloats_scaled(paths->gains[stream], floats_all(sign));
        struct cfloats *element = taps + stream_start(paths, stream);

        for (size_t i = 0; i < paths->subarrays.size; i++) {
            *element = cfloats_sum(*element, cfloats_product(gain, bank->direction[i]));
            element += paths->subarrays.element_stride;
        }
    }
}

/* One step of the power method, on a running sum of the taps' covariance. */
LANEWISE void turn_direction(const struct paths *paths, struct path_bank *bank,
                             const struct cfloats *taps)
{
    const size_t size = paths->subarrays.size;
    const floats kept = (1 - 1.0F / DIRECTION_MEMORY) * bank->weight + LEAST_ENERGY;
    floats energy = {0};

    project(paths, bank, taps);
    for (size_t i = 0; i < size; i++)
        bank->direction[i] = cfloats_scaled(bank->direction[i], kept);
    for (size_t stream = 0; stream < paths->stream_count; stream++) {
        const struct cfloats gain = paths->gains[stream];
        const struct cfloats *elements = taps + stream_start(paths, stream);

        for (size_t i = 0; i < size; i++)
            bank->direction[i] =
                cfloats_sum(bank->direction[i],
                            cfloats_match(gain, elements[i * paths->subarrays.element_stride]));
    }
    for (size_t i = 0; i < size; i++)
        energy += cfloats_energy(bank->direction[i]);
    bank->weight = floats_root(energy);
    for (size_t i = 0; i < size; i++)
        bank->direction[i] = cfloats_snapped(cfloats_scaled(bank->direction[i], 1 / bank->weight));
}

/* A new direction is found from this frame alone. Any start will do that is not near zero. */
LANEWISE void find_direction(const struct paths *paths, struct path_bank *bank,
                             const struct cfloats *taps)
{
    for (size_t i = 0; i < paths->subarrays.size; i++)
        bank->direction[i] = cfloats_unit(taps[i * paths->subarrays.element_stride]);
    for (size_t round = 0; round < FIRST_ROUNDS; round++) {
        bank->weight = floats_all(0);
        turn_direction(paths, bank, taps);
    }
    bank->weight = floats_all(0);
}

VECTORIZED static void learn_block(struct paths *paths, struct tap_block *block,
                                   struct cfloats *taps)
{
    for (struct path_bank *bank = block->strongest; bank; bank = bank->weaker) {
        if (bank->lattice.age == 0)
            find_direction(paths, bank, taps);
        turn_direction(paths, bank, taps);
        project(paths, bank, taps);
        add_path(paths, bank, -1, taps);
        WIDEST(lattice_learn)(&bank->lattice, paths->gains);
    }
    WIDEST(lattice_learn)(&block->rest, taps);
}

/* The link to a block's weakest bank, or with `is_past` the empty one after it. */
static struct path_bank **last_link(struct tap_block *block, bool is_past)
{
    struct path_bank **link = &block->strongest;

    while (*link && (is_past || (*link)->weaker))
        link = &(*link)->weaker;
    return link;
}

/* The power of a direction in what the paths leave, on average. */
static float rest_power(const struct paths *paths, const struct tap_block *block)
{
    const size_t size = paths->subarrays.size;

    return floats_total(block->rest.power) * (float)size / (float)(size - block->bank_count);
}

/* Takes the weakest bank of all from its block, if it has less than this power. */
static struct path_bank *reclaim(struct paths *paths, float power)
{
    struct tap_block *owner = NULL;

    for (struct tap_block *block = paths->blocks; block < paths->blocks + paths->grid.block_count;
         block++) {
        const struct path_bank *bank = *last_link(block, false);

        if (bank && floats_total(bank->lattice.power) < power) {
            power = floats_total(bank->lattice.power);
            owner = block;
        }
    }
    if (!owner)
        return NULL;

    struct path_bank **link = last_link(owner, false);
    struct path_bank *bank = *link;
    *link = NULL;
    owner->bank_count--;
    return bank;
}

/* Gives the block with the most residual power a free bank, or else a weaker one from any block. */
static void share_out_bank(struct paths *paths)
{
    struct tap_block *neediest = NULL;
    float most = 0;

    for (struct tap_block *block = paths->blocks; block < paths->blocks + paths->grid.block_count;
         block++) {
        const struct path_bank *weakest = *last_link(block, false);

        if (block->bank_count < most_banks_in_block(paths) && rest_power(paths, block) > most &&
            !(weakest && weakest->lattice.age == 0)) {
            most = rest_power(paths, block);
            neediest = block;
        }
    }
    if (!neediest)
        return;

    struct path_bank *bank = paths->banks_in_use < paths->bank_count
                                 ? &paths->banks[paths->banks_in_use++]
                                 : reclaim(paths, most);
    if (!bank)
        return;
    bank->weaker = NULL;
    lattice_reset(&bank->lattice);
    *last_link(neediest, true) = bank;
    neediest->bank_count++;
}

void paths_learn(struct paths *paths, const struct cfloat *frame)
{
    const size_t free_count = paths->bank_count - paths->banks_in_use;

    for (size_t i = 0; i <= least_of(free_count, paths->bank_count / FILLING_FRAMES); i++)
        share_out_bank(paths);
    taps_from_subcarriers(&paths->grid, frame, paths->width, paths->taps);
    for (size_t i = 0; i < paths->grid.block_count; i++)
        learn_block(paths, &paths->blocks[i], paths->taps + i * paths->width);
}

void paths_coast(struct paths *paths)
{
    for (size_t i = 0; i < paths->grid.block_count; i++)
        WIDEST(lattice_coast)(&paths->blocks[i].rest);
    for (size_t i = 0; i < paths->banks_in_use; i++)
        WIDEST(lattice_coast)(&paths->banks[i].lattice);
}

float paths_power_at_edge(const struct paths *paths)
{
    float power = 0;

    for (size_t i = 0; i < paths->banks_in_use; i++)
        power += lattice_power_at_edge(&paths->banks[i].lattice);
    return power;
}

/* Noise has the same power at every tap, so the lowest bound is the best estimate. */
static float find_noise(const struct paths *paths)
{
    const float size = (float)paths->subarrays.size;
    float least = INFINITY;

    for (const struct tap_block *block = paths->blocks;
         block < paths->blocks + paths->grid.block_count; block++)
        least = fminf(least,
                      lattice_noise_bound(&block->rest) * size / (size - (float)block->bank_count));
    return least;
}

VECTORIZED void paths_forecast(struct paths *paths, double lead, struct cfloat *frame)
{
    const float noise = lead < 1 ? find_noise(paths) : 0;

    for (size_t i = 0; i < paths->grid.block_count; i++) {
        const struct tap_block *block = &paths->blocks[i];
        const float left = 1 - (float)block->bank_count / (float)paths->subarrays.size;
        struct cfloats *taps = paths->taps + i * paths->width;

        WIDEST(lattice_forecast)(&block->rest, lead, left * noise, taps);
        for (const struct path_bank *bank = block->strongest; bank; bank = bank->weaker) {
            WIDEST(lattice_forecast)(&bank->lattice, lead, noise, paths->gains);
            add_path(paths, bank, 1, taps);
        }
    }
    taps_to_subcarriers(&paths->grid, paths->taps, paths->width, frame);
}
