/* The Viterbi search with one trial in each lane of a vector, and the states in registers.
 *
 * A kernel defines `lanes`, a vector of int32_t, with lanes_max() and lanes_dot(), includes this
 * file and calls search_lanes(). Metrics are shifted up by STATE_BITS and tagged below with their
 * state, so a plain maximum both picks the survivor and remembers where it came from.
 */
#include <string.h>

#include "search.h"

#define LANE_COUNT (sizeof(lanes) / sizeof(int32_t))
#define TAG_MASK   ((int32_t)STATE_COUNT - 1)

/* Unrolled and inlined for a constant code, the tables and arrays below dissolve into registers. */
#define UNROLLED _Pragma("GCC unroll 8")
#define INLINE   static inline __attribute__((always_inline))

INLINE lanes lanes_load(const void *from)
{
    lanes loaded;

    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

INLINE void score_labels(const struct code *code, const struct trial_group *group, size_t lane,
                         const struct fixed *sample, lanes scores[MAX_POINTS])
{
    int32_t both_parts;

    memcpy(&both_parts, sample, sizeof both_parts);
    UNROLLED
    for (unsigned point = 0; point < code->point_count / 2; point++) {
        lanes dot = lanes_dot((lanes){0} + both_parts, lanes_load(&group->points[point][lane]));
        lanes correlation = (dot >> (SCORE_SHIFT - STATE_BITS)) & ~TAG_MASK;
        lanes penalty = {0};

        if (code->parallel_bits)
            penalty = lanes_load(&group->penalties[point][lane]) << STATE_BITS;
        scores[point] = correlation - penalty;
        scores[point ^ code->opposite] = -correlation - penalty;
    }
    if (code->parallel_bits) {
        UNROLLED
        for (unsigned label = 0; label < STATE_COUNT; label++)
            scores[label] = lanes_max(scores[label], scores[label + STATE_COUNT]);
    }
}

INLINE lanes best_into(const struct code *code, unsigned state, const lanes *metrics,
                       const lanes *scores)
{
    const unsigned branch_count = 1U << code->input_bits;
    lanes through[4];

    UNROLLED
    for (unsigned branch = 0; branch < branch_count; branch++) {
        unsigned from = code_previous_state(code, state, branch);

        through[branch] = metrics[from] + scores[code->labels[from][code_input(code, state)]];
    }
    lanes best = lanes_max(through[0], through[1]);
    return branch_count == 2 ? best : lanes_max(best, lanes_max(through[2], through[3]));
}

/* Runs LANE_COUNT trials from `first` on. Returns the best metric of each, tagged with
 * its state. */
INLINE lanes run_trials(const struct code *code, const struct search *search, size_t first,
                        const struct fixed *samples, lanes *restrict survivors)
{
    const struct trial_group *group = &search->groups[first / MAX_LANES];
    const size_t count = search->stage_count;
    const size_t lane = first % MAX_LANES;
    lanes metrics[STATE_COUNT];

    UNROLLED
    for (int32_t state = 0; state <= TAG_MASK; state++)
        metrics[state] = lanes_load(&group->start_metrics[state][lane]) * (1 << STATE_BITS) + state;

    for (size_t i = 0; i < count; i++, survivors += STATE_COUNT) {
        lanes scores[MAX_POINTS];

        score_labels(code, group, lane, &samples[i], scores);
        UNROLLED
        for (unsigned state = 0; state < STATE_COUNT; state++)
            survivors[state] = best_into(code, state, metrics, scores);
        UNROLLED
        for (int32_t state = 0; state <= TAG_MASK; state++)
            metrics[state] = (survivors[state] & ~TAG_MASK) | state;
    }

    const lanes end_states = lanes_load(&group->end_states[lane]);
    lanes best = (lanes){0} + INT32_MIN;
    UNROLLED
    for (int32_t state = 0; state <= TAG_MASK; state++) {
        lanes may_end = (end_states == state) | (end_states == ANY_STATE);

        best = lanes_max(best, (metrics[state] & may_end) | (best & ~may_end));
    }
    return best;
}

static lanes run_trials_of_code(const struct search *search, size_t first,
                                const struct fixed *samples, lanes *survivors)
{
    switch (search->bits) {
    case 1:
        return run_trials(code_for(1), search, first, samples, survivors);
    case 2:
        return run_trials(code_for(2), search, first, samples, survivors);
    default:
        return run_trials(code_for(3), search, first, samples, survivors);
    }
}

static void trace_back(const lanes *survivors, size_t lane, size_t count, size_t state,
                       uint8_t *states)
{
    const int32_t *column = (const int32_t *)survivors + lane;

    states[count] = (uint8_t)state;
    for (size_t i = count; i-- > 0;) {
        const int32_t *stage = column + i * STATE_COUNT * LANE_COUNT;

        state = (size_t)(stage[state * LANE_COUNT] & TAG_MASK);
        states[i] = (uint8_t)state;
    }
}

INLINE size_t search_lanes(const struct search *search, const struct fixed *samples,
                           uint8_t *states)
{
    lanes *work = search->scratch;
    lanes *kept = work + search->stage_count * STATE_COUNT; /* the best trial's survivors */
    int32_t best = INT32_MIN;
    size_t best_trial = 0;

    for (size_t first = 0; first < search->trial_count; first += LANE_COUNT) {
        lanes ends = run_trials_of_code(search, first, samples, work);

        for (size_t lane = 0; lane < LANE_COUNT; lane++) {
            bool better = ends[lane] > (best | TAG_MASK);

            best_trial = better ? first + lane : best_trial;
            best = better ? ends[lane] : best;
        }
        if (best_trial >= first) {
            lanes *spare = kept;

            kept = work;
            work = spare;
        }
    }
    trace_back(kept, best_trial % LANE_COUNT, search->stage_count, (size_t)(best & TAG_MASK),
               states);
    return best_trial;
}
