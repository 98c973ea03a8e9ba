/* The Viterbi search in 16 bits, with many trials in a vector and the whole trellis in four.
 *
 * Each vector holds a pair of states for LANE_COUNT trials, in the order of trial_slot(). Metrics
 * are shifted up by TAG_BITS and tagged below with their pair, so a plain maximum both picks the
 * survivor and remembers where it came from.
 */
#include "trellis/lanes.h"
#include "trellis/search.h"

#define TAG_MASK ((int16_t)(PAIR_COUNT - 1))

struct pairs {
    shorts of[PAIR_COUNT];
};

/* A trial's points, as a vector kernel keeps them in registers. */
struct constellation {
    shorts re[MAX_POINTS / 2], im[MAX_POINTS / 2], penalties[MAX_POINTS / 2];
};

/* Scores are indexed by the label in a pair's even state. The unused ones are optimized away. */
INLINE void score_labels(const struct code *code, const struct constellation *points,
                         struct fixed sample, shorts scores[MAX_POINTS])
{
    UNROLLED
    for (unsigned point = 0; point < code->point_count / 2; point++) {
        shorts correlation = shorts_product((shorts){0} + sample.re, points->re[point]) +
                             shorts_product((shorts){0} + sample.im, points->im[point]);

        if (!code->parallel_bits)
            correlation &= ~TAG_MASK;
        scores[point] = correlation - points->penalties[point];
        scores[point ^ code->opposite] = -correlation - points->penalties[point];
    }
    if (code->parallel_bits) {
        UNROLLED
        for (unsigned label = 0; label < STATE_COUNT; label++)
            scores[label] = shorts_max(scores[label], scores[label + STATE_COUNT]) & ~TAG_MASK;
    }
}

/* The best paths into `state`, from even states. Beside them are those from the odd ones. */
INLINE shorts best_into(const struct code *code, unsigned state, const struct pairs *metrics,
                        const shorts *scores)
{
    const unsigned branch_count = 1U << code->input_bits;
    shorts through[4];

    UNROLLED
    for (unsigned branch = 0; branch < branch_count; branch++) {
        const unsigned from = code_previous_state(code, state, branch);

        through[branch] =
            metrics->of[from / 2] + scores[code->labels[from][code_input(code, state)]];
    }
    const shorts best = shorts_max(through[0], through[1]);
    return branch_count == 2 ? best : shorts_max(best, shorts_max(through[2], through[3]));
}

INLINE void advance(const struct code *code, const shorts *scores, struct pairs *metrics,
                    struct pairs *restrict survivors)
{
    const unsigned partner = 1U << code->input_bits; /* where an odd state leads, from its even */
    struct pairs next;

    UNROLLED
    for (unsigned state = 0; state < STATE_COUNT; state += 2) {
        if (state & partner)
            continue;
        const shorts even = best_into(code, state, metrics, scores);
        const shorts odd = best_into(code, state + 1, metrics, scores);

        next.of[state / 2] = shorts_lows(even, odd);
        next.of[(state + partner) / 2] =
            code->odd_input ? shorts_highs(odd, even) : shorts_highs(even, odd);
    }

    /* The tags are set in 32-bit lanes, for which AVX-512 needs only one instruction. */
    UNROLLED
    for (int16_t pair = 0; pair <= TAG_MASK; pair++) {
        survivors->of[pair] = next.of[pair];
        metrics->of[pair] =
            (shorts)(((lanes)next.of[pair] & ~(TAG_MASK * 0x10001)) | pair * 0x10001);
    }
}

/* Returns what it took off each trial's metrics. Any state leads to any other in three stages, so
 * they are then within 2 sqrt(3) RUN_NORM of zero. The next run takes that to 6.3 RUN_NORM at most,
 * and 7.1 fit. */
INLINE lanes bring_to_zero(struct pairs *metrics)
{
    const shorts first = shorts_lows(metrics->of[0], metrics->of[0]); /* whose tag is 0 */

    UNROLLED
    for (unsigned pair = 0; pair < PAIR_COUNT; pair++)
        metrics->of[pair] -= first;
    return shorts_widen(first);
}

/* Ranks each trial's best end, lowest first. A rank is minus the end's metric, above the complement
 * of its state. */
INLINE lanes rank_ends(const struct pairs *metrics, lanes taken_off, lanes end_states)
{
    lanes best = (lanes){0} + INT32_MAX;

    UNROLLED
    for (int32_t state = 0; state < (int32_t)STATE_COUNT; state++) {
        const shorts pair = metrics->of[state / 2];
        const lanes metric = taken_off + shorts_widen(state % 2 ? shorts_highs(pair, pair) : pair);
        const lanes rank = -(metric >> TAG_BITS) * STATE_COUNT + (int32_t)STATE_COUNT - 1 - state;
        const lanes may_end = (end_states == state) | (end_states == ANY_STATE);

        best = lanes_min(best, (rank & may_end) | (INT32_MAX & ~may_end));
    }
    return best;
}

/* Runs LANE_COUNT trials from `first` on, and ranks them. */
INLINE lanes run_trials(const struct code *code, const struct search *search, size_t first,
                        struct pairs *restrict survivors)
{
    const struct trial_group *group = &search->groups[first / MAX_LANES];
    const struct fixed *sample = search_samples(search);
    const size_t slot = trial_slot(first, 0);
    struct constellation points = {0};
    struct pairs metrics;
    lanes taken_off = {0};

    UNROLLED
    for (unsigned point = 0; point < code->point_count / 2; point++) {
        points.re[point] = shorts_load(&group->re[point][slot]);
        points.im[point] = shorts_load(&group->im[point][slot]);
        if (code->parallel_bits)
            points.penalties[point] = shorts_product(shorts_load(&group->energies[point][slot]),
                                                     (shorts){0} + search->level);
    }
    UNROLLED
    for (int16_t pair = 0; pair <= TAG_MASK; pair++)
        metrics.of[pair] = shorts_load(&group->start_metrics[pair][slot]) * PAIR_COUNT + pair;

    for (const struct fixed *end = sample + search->stage_count; sample < end;) {
        const struct fixed *stop = end - sample > STAGES_PER_RUN ? sample + STAGES_PER_RUN : end;

        for (; sample < stop; sample++) {
            shorts scores[MAX_POINTS];

            score_labels(code, &points, *sample, scores);
            advance(code, scores, &metrics, survivors++);
        }
        if (sample < end)
            taken_off += bring_to_zero(&metrics);
    }
    return rank_ends(&metrics, taken_off, lanes_load(&group->end_states[first % MAX_LANES]));
}

/* The state of a traceback. `pair` is kept separately, since only it depends on a load. */
struct tracer {
    const int16_t *stage; /* the trial's slot among the survivors that led here */
    size_t pair, is_odd;
};

INLINE uint8_t step_back(const struct code *code, struct tracer *tracer)
{
    const int16_t *column = tracer->stage + trial_slot(0, tracer->is_odd);

    tracer->stage -= sizeof(struct pairs) / sizeof *column;
    tracer->is_odd = tracer->pair >> (code->input_bits - 1) & 1;
    tracer->pair = (size_t)column[tracer->pair * 2 * LANE_COUNT] & TAG_MASK;
    return (uint8_t)(2 * tracer->pair + tracer->is_odd);
}

/* Each step depends on the last, so the first half is traced in parallel, from a guessed state.
 * Survivors soon merge, so the true path corrects that half only until the two meet. */
INLINE void trace_back(const struct code *code, const struct pairs *survivors, size_t lane,
                       size_t count, size_t end, uint8_t *restrict states)
{
    const size_t half = count / 2;
    const size_t slot = trial_slot(lane, 0);
    struct tracer path = {(const int16_t *)(survivors + count - 1) + slot, end / 2, end % 2};
    struct tracer guess = {(const int16_t *)(survivors + half - 1) + slot, 0, 0};

    states[count] = (uint8_t)end;
    for (size_t i = half; i-- > 0;) {
        states[count - half + i] = step_back(code, &path);
        states[i] = step_back(code, &guess);
    }
    for (size_t i = count - half; i-- > 0;) {
        const uint8_t state = step_back(code, &path);

        if (i < half && states[i] == state)
            break;
        states[i] = state;
    }
}

INLINE size_t search_code(const struct code *code, const struct search *search, uint8_t *states)
{
    struct pairs *work = search->scratch;
    struct pairs *kept = work + search->stage_count; /* the best trial's survivors */
    int32_t best = INT32_MAX;
    size_t best_trial = 0;
    size_t best_end = 0;

    for (size_t first = 0; first < search->trial_count; first += LANE_COUNT) {
        const lanes ranks = run_trials(code, search, first, work);
        const int32_t least = lanes_least((ranks >> STATE_BITS) * MAX_LANES + lanes_count_up());

        if ((least | (MAX_LANES - 1)) < best) {
            struct pairs *spare = kept;
            const size_t lane = (size_t)least % MAX_LANES;

            kept = work;
            work = spare;
            best = least;
            best_trial = first + lane;
            best_end = ~(size_t)ranks[lane] % STATE_COUNT;
        }
    }
    trace_back(code, kept, best_trial % LANE_COUNT, search->stage_count, best_end, states);
    return best_trial;
}

INLINE size_t search_lanes(const struct search *search, uint8_t *states)
{
    switch (search->bits) {
    case 1:
        return search_code(code_for(1), search, states);
    case 2:
        return search_code(code_for(2), search, states);
    default:
        return search_code(code_for(3), search, states);
    }
}
