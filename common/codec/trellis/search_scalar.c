/* The Viterbi search in plain C. It is the specification that the vector kernels must match. */
#include <string.h>

#include "trellis/search.h"

/* For each state after one antenna, the state before it on the best path there. */
typedef uint8_t survivors[STATE_COUNT];

static void score_labels(const struct search *search, size_t trial, struct fixed sample,
                         int32_t scores[STATE_COUNT])
{
    for (unsigned point = 0; point < code_for(search->bits)->point_count; point++) {
        int32_t score = search_score(search, trial, point, sample);
        unsigned label = point % STATE_COUNT;

        if (point == label || score > scores[label])
            scores[label] = score;
    }
}

/* Extends the best path into each state by one antenna. */
static void advance(const struct code *code, const int32_t scores[STATE_COUNT],
                    int32_t metrics[STATE_COUNT], survivors previous)
{
    int32_t extended[STATE_COUNT];

    for (unsigned state = 0; state < STATE_COUNT; state++) {
        int32_t best = INT32_MIN;
        unsigned best_from = 0;

        for (unsigned branch = 0; branch < 1U << code->input_bits; branch++) {
            unsigned from = code_previous_state(code, state, branch);
            int32_t metric = metrics[from] + scores[code->labels[from][code_input(code, state)]];

            best_from = metric >= best ? from : best_from;
            best = metric >= best ? metric : best;
        }
        extended[state] = best;
        previous[state] = (uint8_t)best_from;
    }
    memcpy(metrics, extended, sizeof extended);
}

static unsigned best_state(const int32_t metrics[STATE_COUNT])
{
    unsigned best = 0;

    for (unsigned state = 1; state < STATE_COUNT; state++)
        if (metrics[state] >= metrics[best])
            best = state;
    return best;
}

size_t search_scalar(const struct search *search, uint8_t *states)
{
    const struct fixed *samples = search_samples(search);
    const size_t count = search->stage_count;
    survivors *previous = search->scratch;
    int32_t best_metric = INT32_MIN;
    size_t best_trial = 0;

    for (size_t trial = 0; trial < search->trial_count; trial++) {
        const struct trial_group *group = &search->groups[trial / MAX_LANES];
        const int32_t end_state = group->end_states[trial % MAX_LANES];
        int32_t metrics[STATE_COUNT];
        int32_t scores[STATE_COUNT] = {0};

        for (unsigned state = 0; state < STATE_COUNT; state++)
            metrics[state] = group->start_metrics[state / 2][trial_slot(trial, state % 2)];
        for (size_t i = 0; i < count; i++) {
            score_labels(search, trial, samples[i], scores);
            advance(code_for(search->bits), scores, metrics, previous[i]);
        }

        unsigned end = end_state == ANY_STATE ? best_state(metrics) : (unsigned)end_state;
        if (metrics[end] > best_metric) {
            best_metric = metrics[end];
            best_trial = trial;
            states[count] = (uint8_t)end;
            for (size_t i = count; i > 0; i--)
                states[i - 1] = previous[i - 1][states[i]];
        }
    }
    return best_trial;
}
