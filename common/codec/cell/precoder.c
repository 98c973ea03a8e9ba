/* One round: the model of each user, the choice of streams, and then their weights and SINRs. */
#include "cell/precoder.h"

#include <stdlib.h>

#include "ntcq_private.h"
#include "numeric/vector.h"

/* What a beam misses lies in about 1.35 M^0.75 of an array's M dimensions, as measured for 4 to 128
 * antennas. Another stream reaches the user through its part in those. */
#define SPAN_FACTOR   1.35F
#define SPAN_EXPONENT 0.75F

/* Each receive antenna that a user's own layers leave free cancels so much of one other stream. */
#define CANCELLED  0.85F
#define LEAST_LEFT 0.1F /* of the others' leak */

#define UNKNOWN_MISS 0.2F
#define MOST_MISS    0.999F
#define SNR_RANGE    1e12 /* either way */
#define MOST_SNR_DB  300
#define LEAST_SINR   1e-15F

/* Beyond this entry of A, times the streams for each antenna, single precision leaves errors of
 * over about a thousandth. */
#define MOST_SOUND 1e3F

#define RATE_MEMORY 100 /* rounds */

static void take_room(ntcq_precoder *self)
{
    const size_t count = self->most_streams;
    const size_t size = block_row_size(self->streams.antenna_count);
    struct inverse *inverse = &self->inverse;
    struct pool *pool = &self->pool;

    self->rows = pool_take(pool, count * size, sizeof *self->rows);
    self->work = pool_take(pool, 2 * size, sizeof *self->rows);
    for (size_t i = 0; i < SAMPLED_BLOCKS; i++)
        self->grams[i].entries = pool_take(pool, square_size(count), sizeof *self->rows);
    inverse->a.entries = pool_take(pool, square_size(count), sizeof *self->rows);
    inverse->column = pool_take(pool, count, sizeof *self->rows);
    inverse->shifts = pool_take(pool, count, sizeof(floats));
    inverse->norms = pool_take(pool, count, sizeof(floats));
    inverse->signals = pool_take(pool, count, sizeof(floats));
    inverse->overlaps = pool_take(pool, count, sizeof(floats));
}

enum ntcq_status ntcq_precoder_create(unsigned antenna_count, unsigned subband_count,
                                      unsigned stream_count, ntcq_precoder **precoder)
{
    *precoder = NULL;
    if (antenna_count < NTCQ_MIN_ANTENNAS || antenna_count > NTCQ_MAX_ANTENNAS ||
        subband_count == 0 || subband_count > NTCQ_MAX_SUBBANDS || stream_count == 0 ||
        stream_count > NTCQ_MAX_STREAMS)
        return NTCQ_BAD_SETTINGS;

    ntcq_precoder *self = aligned_alloc(_Alignof(ntcq_precoder), sizeof *self);
    if (!self)
        return NTCQ_NO_MEMORY;
    *self = (ntcq_precoder){.subband_count = subband_count,
                            .most_streams = stream_count,
                            .streams.antenna_count = antenna_count};
    take_room(self);
    if (self->pool.has_failed || !exact_init(&self->exact, antenna_count, stream_count)) {
        ntcq_precoder_destroy(self);
        return NTCQ_NO_MEMORY;
    }
    *precoder = self;
    return NTCQ_OK;
}

void ntcq_precoder_destroy(ntcq_precoder *precoder)
{
    if (!precoder)
        return;
    exact_free(&precoder->exact);
    pool_free(&precoder->pool);
    free(precoder);
}

static bool is_known(const struct ntcq_quality *quality)
{
    return quality->power[0] > 0;
}

static double layer_snr(const struct ntcq_quality *quality, size_t layer, size_t antenna_count,
                        double snr)
{
    const double power = is_known(quality) ? quality->power[layer] : (double)antenna_count;

    return fmin(fmax(quality->noise > 0 ? power / quality->noise : power * snr, 1 / SNR_RANGE),
                SNR_RANGE);
}

double user_snr(const struct ntcq_user *user, size_t antenna_count, double snr_db)
{
    return layer_snr(&user->quality, 0, antenna_count, pow(10, snr_db / 10));
}

static void model_users(ntcq_precoder *self, double snr, const struct ntcq_user *users,
                        size_t user_count)
{
    const size_t length = self->streams.antenna_count;
    const float span = SPAN_FACTOR * powf((float)length, SPAN_EXPONENT);
    size_t place = 0;

    for (size_t user = 0; user < user_count; user++) {
        const struct ntcq_quality *quality = &users[user].quality;

        for (size_t layer = 0; layer < users[user].layer_count; layer++, place++) {
            const float miss =
                is_known(quality) ? fminf(fmaxf(quality->miss[layer], 0), MOST_MISS) : UNKNOWN_MISS;

            self->alone[place] =
                (struct choice){place, user, (float)(1 / layer_snr(quality, layer, length, snr)),
                                miss / (1 - miss) / span};
        }
    }
}

void precoder_choose(ntcq_precoder *self, const struct ntcq_user *users, size_t user_count)
{
    struct choices *choices = &self->choices;
    const struct choice *alone = self->alone;

    choices->count = 0;
    for (size_t user = 0; user < user_count; alone += users[user++].layer_count)
        for (size_t layer = 0; layer < users[user].rank; layer++)
            choices->of[choices->count++] = alone[layer];
    for (struct choice *choice = choices->of; choice < choices->of + choices->count; choice++) {
        const struct ntcq_user *user = &users[choice->user];
        const unsigned rx_count = user->quality.rx_count;
        const float others = (float)(choices->count - user->rank);
        const float free_count = (float)(rx_count > user->rank ? rx_count - user->rank : 0);
        const float left = others > 0 ? 1 - CANCELLED * free_count / others : 1;
        const float share = left > LEAST_LEFT ? left : LEAST_LEFT;

        choice->leak *= others * share;
        choice->heard = sqrtf(share); /* those come much as its own stream does */
        choice->can_null = others <= free_count;
    }
}

static void list_streams(ntcq_precoder *self, const struct ntcq_user *users, size_t user_count,
                         bool takes_all)
{
    struct streams *streams = &self->streams;
    const size_t length = streams->antenna_count;

    streams->count = 0;
    for (const struct ntcq_user *user = users; user < users + user_count; user++)
        for (size_t layer = 0; layer < (takes_all ? user->layer_count : user->rank); layer++)
            streams->of[streams->count++] =
                (struct stream){user->beams + layer * length, user->weights + layer * length,
                                user->layer_count * length};
}

/* Of `count` subbands that are spread evenly over the band, those from number `first` on. */
static struct lanes spread_lanes(const ntcq_precoder *self, size_t count, size_t first)
{
    struct lanes lanes = {0};

    for (size_t i = first; i < count && lanes.count < LANES; i++)
        lanes.subbands[lanes.count++] = (2 * i + 1) * self->subband_count / (2 * count);
    return lanes;
}

size_t precoder_sample(ntcq_precoder *self, const struct ntcq_user *users, size_t user_count)
{
    const size_t most = (size_t)SAMPLED_BLOCKS * LANES;
    const size_t count = self->subband_count < most ? self->subband_count : most;
    size_t block = 0;

    list_streams(self, users, user_count, true);
    for (; block * LANES < count; block++) {
        const struct lanes lanes = spread_lanes(self, count, block * LANES);

        self->grams[block].order = self->streams.count;
        block_load(&self->streams, &lanes, self->rows, self->grams[block]);
    }
    return block;
}

static void copy_beams(const struct streams *streams, const struct lanes *lanes, struct square gram)
{
    const size_t length = streams->antenna_count;

    for (size_t i = 0; i < streams->count; i++) {
        for (size_t lane = 0; lane < lanes->count; lane++) {
            const size_t offset = lanes->subbands[lane] * streams->of[i].step;
            const float *beam = (const float *)(streams->of[i].beam + offset);
            float *weights = (float *)(streams->of[i].weights + offset);

            if (square_row(gram, i)[i].re[lane] > 0)
                vector_direction(weights, beam, vector_energy(beam, length), length);
        }
    }
}

static void precode_block(ntcq_precoder *self, const struct lanes *lanes, float *rates,
                          float *used_counts)
{
    const struct streams *streams = &self->streams;
    const enum ntcq_weighting weighting = self->choices.weighting;
    const struct square gram = {streams->count, self->grams[0].entries};
    struct inverse *inverse = &self->inverse;
    floats largest = {0};

    block_load(streams, lanes, self->rows, gram);
    inverse_make(inverse, gram, &self->choices);
    if (weighting == NTCQ_MATCHED) {
        copy_beams(streams, lanes, gram);
    } else {
        largest = inverse_complete(inverse) *
                  fmaxf((float)streams->count / (float)streams->antenna_count, 1);
        block_write(streams, lanes, self->rows, inverse->a, self->work, inverse->norms);
    }
    inverse_listen(inverse, gram, &self->choices, weighting != NTCQ_MATCHED);
    for (size_t lane = 0; weighting != NTCQ_MMSE && lane < lanes->count; lane++)
        if (!(largest[lane] < MOST_SOUND))
            exact_precode(&self->exact, streams, lanes->subbands[lane], self->rows, inverse, lane);
    inverse_add_rates(inverse, &self->choices, rates);
    for (size_t i = 0; i < streams->count; i++)
        used_counts[i] += floats_total(square_row(gram, i)[i].re);
}

/* Layers that are empty over the whole band do not count toward the rank. */
static void conclude(struct ntcq_user *user, size_t subband_count, const float *rates,
                     const float *used_counts)
{
    while (user->rank > 0 && used_counts[user->rank - 1] == 0)
        user->rank--;
    user->rate = 0;
    memset(user->sinr_db, 0, sizeof user->sinr_db);
    for (size_t layer = 0; layer < user->rank; layer++) {
        const float sinr = expm1f((float)LOG_OF_2 * rates[layer] / used_counts[layer]);

        user->sinr_db[layer] = 10 * log10f(fmaxf(sinr, LEAST_SINR));
        user->rate += rates[layer] / (float)subband_count;
    }
    user->round_count = user->round_count < RATE_MEMORY ? user->round_count + 1 : RATE_MEMORY;
    user->mean_rate += (user->rate - user->mean_rate) / (float)user->round_count;
}

static void serve(ntcq_precoder *self, struct ntcq_user *users, size_t user_count)
{
    const size_t layer_bytes =
        self->subband_count * self->streams.antenna_count * sizeof *users->beams;
    float rates[NTCQ_MAX_STREAMS] = {0};
    float used_counts[NTCQ_MAX_STREAMS] = {0};

    precoder_choose(self, users, user_count);
    list_streams(self, users, user_count, false);
    for (size_t i = 0; i < self->choices.count; i++)
        self->choices.of[i].place = i;
    for (struct ntcq_user *user = users; user < users + user_count; user++)
        if (user->rank < user->layer_count || self->choices.weighting == NTCQ_MATCHED)
            memset(user->weights, 0, user->layer_count * layer_bytes);
    for (size_t first = 0; first < self->subband_count; first += LANES) {
        const struct lanes lanes = spread_lanes(self, self->subband_count, first);

        precode_block(self, &lanes, rates, used_counts);
    }
    for (size_t user = 0, place = 0; user < user_count; user++) {
        const size_t first = place;

        place += users[user].rank;
        conclude(&users[user], self->subband_count, rates + first, used_counts + first);
    }
}

static bool has_room(const ntcq_precoder *self, const struct ntcq_user *users, size_t user_count)
{
    size_t count = 0;

    for (const struct ntcq_user *user = users; user < users + user_count; user++) {
        if (user->layer_count == 0 || user->layer_count > NTCQ_MAX_LAYERS)
            return false;
        count += user->layer_count;
    }
    return count <= self->most_streams;
}

enum ntcq_status ntcq_precode(ntcq_precoder *precoder, const struct ntcq_policy *policy,
                              struct ntcq_user *users, size_t user_count)
{
    const double snr = pow(10, policy->snr_db / 10);

    if ((unsigned)policy->weighting > NTCQ_MMSE || (unsigned)policy->schedule > NTCQ_SERVE_MOST ||
        !(fabs(policy->snr_db) <= MOST_SNR_DB))
        return NTCQ_BAD_SETTINGS;
    if (user_count == 0)
        return NTCQ_OK;
    if (!has_room(precoder, users, user_count))
        return NTCQ_BAD_LENGTH;

    precoder->choices.weighting = policy->weighting;
    precoder->choices.shift = policy->weighting == NTCQ_RZF
                                  ? (float)(1 / ((double)precoder->streams.antenna_count * snr))
                                  : 0;
    model_users(precoder, snr, users, user_count);
    for (struct ntcq_user *user = users; user < users + user_count; user++)
        if (policy->schedule == NTCQ_SERVE_ALL || user->rank > user->layer_count)
            user->rank = user->layer_count;
    if (policy->schedule != NTCQ_SERVE_ALL)
        schedule_users(precoder, policy->schedule == NTCQ_SERVE_FAIR, users, user_count);
    serve(precoder, users, user_count);
    return NTCQ_OK;
}
