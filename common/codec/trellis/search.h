/* The noncoherent search: the path whose codeword, turned and scaled, lies nearest to a vector.
 *
 * Each pair of a phase and a scale is a trial with its own copy of the constellation, and a Viterbi
 * search runs for each. A point p scores Re(x* p) - |p|^2 / 2 against a sample x, so the highest
 * sum is the least distance (section III-C). Scores are integers, which is why all kernels agree.
 * Tail-biting has eight times the trials: one for each state that a path may start and end in.
 */
#ifndef NTCQ_TRELLIS_SEARCH_H
#define NTCQ_TRELLIS_SEARCH_H

#include "trellis/code.h"
#include "trellis/trellis.h"

#define MAX_LANES 16 /* trials that the widest kernel runs at once */

/* States 2n and 2n + 1 are pair n. Both branch alike, so kernels put them in one vector. */
#define TAG_BITS   (STATE_BITS - 1)
#define PAIR_COUNT (1 << TAG_BITS)
#define SLOT_COUNT (2 * MAX_LANES)

/* The largest point is 1 in Q15. The samples are scaled so that no run of them has a norm over
 * RUN_NORM << TAG_BITS, and so n stages of a run score within sqrt(n) RUN_NORM of zero. */
#define STAGES_PER_RUN 8
#define RUN_NORM       1152
#define UNREACHABLE    (-5 * RUN_NORM)

/* The constellations of MAX_LANES trials. Only the first half of the points is kept: the opposite
 * of a point has minus its correlation, and the same energy. For point p, the odd state's slot
 * holds point p ^ odd_label. */
struct trial_group {
    _Alignas(64) int16_t re[MAX_POINTS / 2][SLOT_COUNT];
    int16_t im[MAX_POINTS / 2][SLOT_COUNT];
    int16_t energies[MAX_POINTS / 2][SLOT_COUNT]; /* |p|^2 / 2, or 0 where all are the same */
    int16_t start_metrics[PAIR_COUNT][SLOT_COUNT];
    int32_t end_states[MAX_LANES]; /* that a path must end in, or ANY_STATE */
};

/* Slots hold four trials' even states, then their odd ones, and so on. Every supported CPU can
 * shuffle such groups of four. */
static inline size_t trial_slot(size_t trial, size_t is_odd)
{
    return trial % MAX_LANES / 4 * 8 + is_odd * 4 + trial % 4;
}

struct search;

/* Returns the trial with the best path, and that path's stage_count + 1 states. Among equals the
 * first trial wins, then the highest last state, then at each step back the highest state. */
typedef size_t search_kernel(const struct search *search, uint8_t *states);

struct search {
    unsigned bits;
    size_t antenna_count;
    size_t stage_count; /* the antennas, less a pinned one */
    size_t trial_count;
    struct trial_group *groups; /* the last is filled up with copies of the last trial */
    void *scratch;              /* two sets of metrics for every stage, state and lane */
    search_kernel *kernel;
    struct fixed samples[NTCQ_MAX_ANTENNAS];
    int16_t level; /* the samples' root mean square */

    /* A trained codebook has these in place of the trials. */
    struct trellis trellis;
    enum ntcq_start start;
    unsigned phase_count, scale_count;
    struct phasor turns[NTCQ_MAX_PHASES];
};

/* The inner loops of both searches, for one kind of CPU. */
struct kernel {
    enum ntcq_kernel name;
    bool (*runs_here)(void);
    search_kernel *search;
    trellis_kernel *trellis;
};

search_kernel search_scalar, search_avx2, search_avx512, search_neon;

/* Evenly spaced, with 1 always among them. */
double search_scale(unsigned index, unsigned count);

/* Scratch memory, which searches may share. NULL if memory is short; free() frees it. */
void *search_make_scratch(const struct ntcq_settings *settings);

/* Call search_free() even if this fails. */
bool search_init(struct search *search, const struct ntcq_settings *settings,
                 const struct kernel *kernel, unsigned bits, unsigned phase_count, void *scratch);
void search_free(struct search *search);

/* Finds the path for a vector of unit norm. */
void search_run(struct search *search, const float *direction, struct path *path);

/* The parts of search_init() and search_run() that depend on the codebook. */
bool search_lay_out_paper(struct search *search);
void search_run_paper(struct search *search, const float *direction, struct path *path);
void search_run_trained(struct search *search, const float *direction, struct path *path);

/* One for each stage. */
static inline const struct fixed *search_samples(const struct search *search)
{
    return search->samples + search->antenna_count - search->stage_count;
}

static inline int32_t search_score(const struct search *search, size_t trial, unsigned point,
                                   struct fixed sample)
{
    const struct code *code = code_for(search->bits);
    const struct trial_group *group = &search->groups[trial / MAX_LANES];
    bool is_kept = point < code->point_count / 2;
    unsigned kept = is_kept ? point : point ^ code->opposite;
    const size_t slot = trial_slot(trial, 0);
    int32_t correlation = q15_product(sample.re, group->re[kept][slot]) +
                          q15_product(sample.im, group->im[kept][slot]);

    /* PSK has no energy term. Rounding before the sign is applied saves the kernels a step. */
    if (!code->parallel_bits)
        correlation &= ~(PAIR_COUNT - 1);
    return ((is_kept ? correlation : -correlation) -
            q15_product(search->level, group->energies[kept][slot])) >>
           TAG_BITS;
}

#endif
