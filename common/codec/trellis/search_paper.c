/* The search on the paper's codebook, apart from the kernel: sets up the trials and the samples,
 * and turns the kernel's states into symbols. */
#include <math.h>
#include <stdlib.h>

#include "trellis/search.h"

static struct phasor point_of(const struct code *code, unsigned point)
{
    return (struct phasor){code->points[point][0], code->points[point][1]};
}

/* `most` is the largest scale of any trial. In each code, no point is larger than the first. */
static void lay_out_trial(struct search *search, size_t trial, struct phasor turn, double scale,
                          double most)
{
    const struct code *code = code_for(search->bits);
    struct trial_group *group = &search->groups[trial / MAX_LANES];
    const double mean_energy =
        vector_energy(code->points[0], code->point_count) / code->point_count;
    const double size = scale / sqrt(mean_energy);
    const double unit = INT16_MAX / (most * sqrt(phasor_energy(point_of(code, 0)) / mean_energy));

    for (unsigned i = 0; i < code->point_count / 2; i++) {
        for (unsigned is_odd = 0; is_odd < 2; is_odd++) {
            const struct phasor point =
                phasor_product(point_of(code, i ^ is_odd * code->odd_label), turn);
            const size_t slot = trial_slot(trial, is_odd);

            group->re[i][slot] = (int16_t)lround(unit * size * point.re);
            group->im[i][slot] = (int16_t)lround(unit * size * point.im);
            group->energies[i][slot] =
                (int16_t)(code->parallel_bits
                              ? lround(unit * size * size * phasor_energy(point) / 2)
                              : 0);
        }
    }
}

static int16_t *start_metric(struct search *search, size_t trial, unsigned state)
{
    return &search->groups[trial / MAX_LANES]
                .start_metrics[state / 2][trial_slot(trial, state % 2)];
}

static void lay_out_ends(struct search *search, size_t trial, enum ntcq_start start,
                         unsigned start_state)
{
    for (unsigned state = 0; state < STATE_COUNT; state++)
        *start_metric(search, trial, state) =
            start == NTCQ_START_FREE || (start != NTCQ_START_PINNED && state == start_state)
                ? 0
                : UNREACHABLE;
    search->groups[trial / MAX_LANES].end_states[trial % MAX_LANES] =
        start == NTCQ_START_TAILBITING ? (int32_t)start_state : ANY_STATE;
}

bool search_lay_out_paper(struct search *search)
{
    const unsigned phase_count = search->phase_count;
    /* All PSK codewords have one norm, so their order is the same at every scale. */
    unsigned scale_count = code_for(search->bits)->parallel_bits ? search->scale_count : 1;
    unsigned shape_count = phase_count * scale_count;
    unsigned trial_count = shape_count * (search->start == NTCQ_START_TAILBITING ? STATE_COUNT : 1);
    size_t group_count = (trial_count + MAX_LANES - 1) / MAX_LANES;
    size_t alignment = _Alignof(struct trial_group);

    search->trial_count = trial_count;
    search->groups = aligned_alloc(alignment, group_count * sizeof *search->groups);
    if (!search->groups)
        return false;

    for (unsigned lane = 0; lane < group_count * MAX_LANES; lane++) {
        unsigned trial = lane < trial_count ? lane : trial_count - 1;

        lay_out_trial(search, lane, search->turns[trial % phase_count],
                      search_scale(trial % shape_count / phase_count, scale_count),
                      search_scale(scale_count - 1, scale_count));
        lay_out_ends(search, lane, search->start, trial / shape_count);
    }
    return true;
}

/* Kernels keep only the better of two parallel branches' scores, so find again which it was. */
static void add_parallel_bits(const struct search *search, size_t trial,
                              const struct fixed *samples, const uint8_t *states,
                              uint8_t *restrict symbols)
{
    const struct code *code = code_for(search->bits);

    for (size_t i = 0; i < search->stage_count; i++) {
        unsigned label = code->labels[states[i]][symbols[i]] % STATE_COUNT;
        bool second = search_score(search, trial, label + STATE_COUNT, samples[i]) >
                      search_score(search, trial, label, samples[i]);

        symbols[i] |= (uint8_t)((unsigned)second << code->input_bits);
    }
}

/* The trellis then begins after the pinned point, with that point's score. */
static void score_pinned_point(struct search *search, struct fixed sample)
{
    const struct code *code = code_for(search->bits);
    const unsigned state = code_next_state(code, 0, PINNED_SYMBOL);

    for (size_t trial = 0; trial < search->trial_count; trial++)
        *start_metric(search, trial, state) =
            (int16_t)search_score(search, trial, code->labels[0][PINNED_SYMBOL], sample);
}

static float run_energy(const float *parts, size_t count)
{
    typedef float four __attribute__((vector_size(4 * sizeof(float))));
    four sums = {0};

    for (size_t i = 0; i + 1 < count; i += 2, parts += 4) {
        const four two = {parts[0], parts[1], parts[2], parts[3]};

        sums += two * two;
    }
    if (count % 2)
        sums[0] += parts[0] * parts[0] + parts[1] * parts[1];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* A pinned sample is a run by itself. */
static float strongest_run_energy(const struct search *search, const float *direction)
{
    size_t first = search->antenna_count - search->stage_count;
    float most = run_energy(direction, first);

    for (; first + STAGES_PER_RUN < search->antenna_count; first += STAGES_PER_RUN) {
        const float energy = run_energy(direction + 2 * first, STAGES_PER_RUN);

        most = energy > most ? energy : most;
    }
    const float last = run_energy(direction + 2 * first, search->antenna_count - first);
    return last > most ? last : most;
}

VECTORIZED static void take_samples(struct search *search, const float *direction)
{
    const size_t count = search->antenna_count;
    const float unit = (RUN_NORM << TAG_BITS) / sqrtf(strongest_run_energy(search, direction));

    for (size_t i = 0; i < count; i++) {
        search->samples[i].re = (int16_t)(unit * direction[2 * i]);
        search->samples[i].im = (int16_t)(unit * direction[2 * i + 1]);
    }
    search->level = (int16_t)(unit / sqrtf((float)count));
}

void search_run_paper(struct search *search, const float *direction, struct path *path)
{
    const struct code *code = code_for(search->bits);
    const size_t count = search->antenna_count;
    const size_t stage_count = search->stage_count;
    const bool is_pinned = stage_count < count;
    struct fixed *samples = search->samples;
    uint8_t *symbols = path->symbols;
    uint8_t states[NTCQ_MAX_ANTENNAS + 1];

    take_samples(search, direction);
    path->bits = search->bits;
    if (is_pinned) {
        score_pinned_point(search, *samples++);
        *symbols++ = PINNED_SYMBOL;
    }
    size_t trial = search->kernel(search, states);

    path->start = is_pinned ? 0 : states[0];
    for (size_t i = 0; i < stage_count; i++)
        symbols[i] = (uint8_t)code_input(code, states[i + 1]);
    if (code->parallel_bits)
        add_parallel_bits(search, trial, samples, states, symbols);
}
