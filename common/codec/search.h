/* The noncoherent search: the path whose codeword, turned and scaled, lies nearest to a vector.
 *
 * Each pair of a phase and a scale is a trial with its own copy of the constellation, and a Viterbi
 * search runs for each. A point p scores Re(x* p) - |p|^2 / 2 against a sample x, so the highest
 * sum is the least distance (section III-C). Scores are integers, which is why all kernels agree.
 * Tail-biting has eight times the trials: one for each state that a path may start and end in.
 */
#ifndef NTCQ_SEARCH_H
#define NTCQ_SEARCH_H

#include "code.h"
#include "trellis.h"

#define MAX_LANES 16 /* trials that the widest kernel runs at once */

/* Samples have unit norm in Q15, and points unit mean energy in Q14. After this shift, a path's
 * metric is within 2^26 of zero for any size and scale, so that it fits with STATE_BITS to spare.
 */
#define SAMPLE_UNIT 32767
#define POINT_UNIT  16384
#define SCORE_SHIFT 10
#define UNREACHABLE (-(1 << 27))

/* The constellations of MAX_LANES trials. Only the first half of the points is kept: the opposite
 * of a point has minus its correlation, and the same penalty. */
struct trial_group {
    _Alignas(64) struct fixed points[MAX_POINTS / 2][MAX_LANES];
    int32_t penalties[MAX_POINTS / 2][MAX_LANES]; /* |p|^2 / 2, or 0 where it is the same for all */
    int32_t start_metrics[STATE_COUNT][MAX_LANES];
    int32_t end_states[MAX_LANES]; /* that a path must end in, or ANY_STATE */
};

struct search;

/* Returns the trial with the best path, and that path's stage_count + 1 states. Among equals the
 * first trial wins, then the highest last state, then at each step back the highest state. */
typedef size_t search_kernel(const struct search *search, const struct fixed *samples,
                             uint8_t *states);

struct search {
    unsigned bits;
    size_t antenna_count;
    size_t stage_count; /* the antennas, less a pinned one */
    size_t trial_count;
    struct trial_group *groups; /* the last is filled up with copies of the last trial */
    void *scratch;              /* two sets of stage_count x STATE_COUNT x MAX_LANES metrics */
    search_kernel *kernel;
    struct fixed samples[NTCQ_MAX_ANTENNAS];

    /* A trained codebook has these in place of the trials. */
    struct trellis trellis;
    enum ntcq_start start;
    unsigned phase_count, scale_count;
    struct phasor turns[NTCQ_MAX_PHASES];
};

struct kernel {
    enum ntcq_kernel name;
    bool (*runs_here)(void);
    search_kernel *search;
    trellis_kernel *trellis;
};

search_kernel search_scalar, search_avx2, search_avx512;

/* NULL if this CPU cannot run the kernel. */
const struct kernel *search_find_kernel(enum ntcq_kernel kernel);

/* Evenly spaced, with 1 always among them. */
double search_scale(unsigned index, unsigned count);

/* A search for corrections tries just the phases that a report can name. */
bool search_init(struct search *search, const struct ntcq_settings *settings, bool chained);
void search_free(struct search *search);

/* Finds the path for a vector of unit norm. */
void search_run(struct search *search, const float *direction, struct path *path);
void search_run_trained(struct search *search, const float *direction, struct path *path);

static inline int32_t search_score(const struct search *search, size_t trial, unsigned point,
                                   struct fixed sample)
{
    const struct code *code = code_for(search->bits);
    const struct trial_group *group = &search->groups[trial / MAX_LANES];
    bool is_kept = point < code->point_count / 2;
    unsigned kept = is_kept ? point : point ^ code->opposite;
    struct fixed p = group->points[kept][trial % MAX_LANES];
    int32_t correlation = (sample.re * p.re + sample.im * p.im) >> SCORE_SHIFT;

    return (is_kept ? correlation : -correlation) - group->penalties[kept][trial % MAX_LANES];
}

#endif
