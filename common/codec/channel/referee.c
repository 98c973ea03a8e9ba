/* Keeps a few frames' beams until their time comes. The held beam stands until another has beaten
 * it by more than chance. */
#include "channel/referee.h"

#define KEPT 0.98F /* of the running sums, at each trial */

/* With sums that forget, it makes Student's t about 2.6. */
#define LEAST_EVIDENCE 3.5F

/* So many trials in a row, each lost by this power share, show that the channel has changed. Fewer
 * do, if they lose so much together. */
#define LOSING_RUN 4
#define CLEAR_LOSS 0.1F
#define HEAVY_LOSS 1.0F

void beams_init(struct beams *beams, const struct matrix_shape *shape, struct pool *pool)
{
    for (size_t kind = 0; kind < BEAM_KIND_COUNT; kind++)
        beams->of[kind] = pool_take(pool, matrix_weights(shape), sizeof(struct cfloat));
}

void beams_copy(const struct beams *to, const struct beams *from, const struct matrix_shape *shape)
{
    for (size_t kind = 0; kind < BEAM_KIND_COUNT; kind++)
        memcpy(to->of[kind], from->of[kind], matrix_weights(shape) * sizeof(struct cfloat));
}

void referee_init(struct referee *referee, const struct matrix_shape *shape, struct pool *pool)
{
    referee->shape = shape;
    for (size_t i = 0; i < TRIAL_COUNT; i++)
        beams_init(&referee->trials[i].beams, shape, pool);
}

void referee_reset(struct referee *referee)
{
    for (size_t i = 0; i < TRIAL_COUNT; i++)
        referee->trials[i].is_open = false;
    referee->last_entry = -INFINITY;
    referee->verdict = (struct verdict){.best = BEAM_HELD};
}

void referee_copy(struct referee *to, const struct referee *from)
{
    const struct referee own = *to;

    *to = *from;
    to->shape = own.shape;
    for (size_t i = 0; i < TRIAL_COUNT; i++) {
        to->trials[i].beams = own.trials[i].beams;
        beams_copy(&to->trials[i].beams, &from->trials[i].beams, own.shape);
    }
}

void referee_enter(struct referee *referee, const struct beams *beams, double time, double ahead,
                   double step)
{
    struct trial *trial = referee->trials;

    while (trial < referee->trials + TRIAL_COUNT && trial->is_open)
        trial++;
    if (trial == referee->trials + TRIAL_COUNT || time < referee->last_entry + ahead / TRIAL_COUNT)
        return;
    beams_copy(&trial->beams, beams, referee->shape);
    trial->due = time + ahead - step / 2;
    trial->is_open = true;
    referee->last_entry = time;
    referee->overlap = sqrtf(clamped((float)(ahead / step), 1, TRIAL_COUNT));
}

/* The sum of the subbands' power shares. */
static float share_of(const struct matrix_shape *shape, const struct cfloat *beams,
                      const struct cfloat *frame, const float *most)
{
    float share = 0;

    for (size_t i = 0; i < matrix_subbands(shape); i++)
        for (size_t layer = 0; layer < shape->layer_count; layer++, beams += shape->antenna_count)
            share += most[i] > 0 ? rows_power(rows_of(shape, frame, i), beams) / most[i] : 0;
    return share;
}

static void score(struct referee *referee, const struct beams *beams, const struct cfloat *frame,
                  const float *most)
{
    const float held = share_of(referee->shape, beams->of[BEAM_HELD], frame, most);
    struct verdict *verdict = &referee->verdict;

    verdict->count = KEPT * verdict->count + 1;
    for (size_t kind = BEAM_HELD + 1; kind < BEAM_KIND_COUNT; kind++) {
        const float margin = share_of(referee->shape, beams->of[kind], frame, most) - held;

        verdict->margins[kind] = snapped(KEPT * verdict->margins[kind] + margin);
        verdict->squares[kind] = snapped(KEPT * verdict->squares[kind] + margin * margin);
        if (kind == verdict->best) {
            const float loss = -margin / (float)matrix_subbands(referee->shape);

            verdict->loss_count = loss > CLEAR_LOSS ? verdict->loss_count + 1 : 0;
            verdict->lost = loss > CLEAR_LOSS ? verdict->lost + loss : 0;
        }
    }
    if (verdict->loss_count == LOSING_RUN || verdict->lost > HEAVY_LOSS)
        *verdict = (struct verdict){.best = BEAM_HELD};
}

/* The variance is taken to be larger while the trials are few. */
static bool is_beyond_chance(const struct referee *referee, enum beam_kind kind)
{
    const float count = referee->verdict.count;
    const float mean = referee->verdict.margins[kind] / count;
    const float variance = referee->verdict.squares[kind] / count - mean * mean * (1 - 1 / count);

    return mean * mean * count > LEAST_EVIDENCE * referee->overlap * variance;
}

void referee_judge(struct referee *referee, const struct cfloat *frame, const float *most,
                   double time, bool has_skill)
{
    struct verdict *verdict = &referee->verdict;

    for (struct trial *trial = referee->trials; trial < referee->trials + TRIAL_COUNT; trial++) {
        if (trial->is_open && time >= trial->due) {
            score(referee, &trial->beams, frame, most);
            trial->is_open = false;
        }
    }
    for (enum beam_kind kind = 0; kind < BEAM_KIND_COUNT; kind++)
        if (verdict->margins[kind] > verdict->margins[verdict->best] &&
            (verdict->best != BEAM_HELD || (kind == BEAM_FORECAST && has_skill) ||
             is_beyond_chance(referee, kind)))
            verdict->best = kind;
}
