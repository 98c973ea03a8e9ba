/* Subtracts each prediction from a block, and transforms what the better ones leave. */
#include "adaptive/search/shortlist.h"

#include "adaptive/search/gaussian_search.h"
#include "adaptive/search/polar_guess.h"
#include "adaptive/search/shaping.h"

/* A block that keeps the estimate's phases predicts the next ones better. So aligned phases are
 * used only if the estimate's own seem to lose at least this many times as much. */
#define OWN_PHASES_RATIO 1.15

struct listing {
    struct shortlist *shortlist;
    const struct effort *effort;
    struct candidates *candidates;
    bool takes_rare; /* also lists the methods that have been rare */
};

static double least_guess(const struct candidate *first, const struct candidate *end)
{
    double least = INFINITY;

    for (; first < end; first++)
        for (enum quantizer quantizer = 0; quantizer < QUANTIZER_COUNT; quantizer++)
            least = first->guesses[quantizer] < least ? first->guesses[quantizer] : least;
    return least;
}

/* Whether this basis and quantizer have been used often enough to be tried. Methods with a
 * predictor and those without are counted separately. */
static bool is_wanted(const struct listing *listing, struct method method, enum quantizer quantizer)
{
    const struct method_model *methods = &listing->candidates->expectation->model->head->methods;
    const bool has_predictor = method.predictor != PREDICT_NOTHING;
    const enum predictor end = has_predictor ? PREDICTOR_COUNT : PREDICT_LAST;
    unsigned own = 0;
    unsigned all = 0;

    if (has_predictor && method.basis == BASIS_BEAMS && quantizer == QUANTIZE_GAUSSIAN)
        return false;
    if (listing->takes_rare)
        return true;
    for (struct method other = {has_predictor}; other.predictor < end; other.predictor++) {
        for (other.basis = 0; other.basis < BASIS_COUNT; other.basis++) {
            for (other.quantizer = 0; other.quantizer < QUANTIZER_COUNT; other.quantizer++) {
                const unsigned count = has_predictor && method_is_bare(&other)
                                           ? 0
                                           : methods->methods.counts[method_symbol(&other)];

                all += count;
                own += other.basis == method.basis && other.quantizer == quantizer ? count : 0;
            }
        }
    }
    return (float)own >= listing->effort->least_share * (float)all;
}

static void guess(const struct listing *listing, struct candidate *candidate)
{
    if (candidate->is_wanted[QUANTIZE_GAUSSIAN])
        gaussian_guess(listing->candidates, candidate);
    if (candidate->is_wanted[QUANTIZE_POLAR])
        polar_guess(listing->candidates, candidate);
}

static void add_bases(const struct listing *listing, enum predictor predictor, enum basis end,
                      const struct cfloat *missed, bool has_own_phases)
{
    const struct model *model = listing->candidates->expectation->model;
    struct shortlist *shortlist = listing->shortlist;

    for (enum basis basis = 0; basis < end; basis++) {
        struct candidate *candidate = &shortlist->list[shortlist->count];

        candidate->method = (struct method){predictor, basis};
        candidate->has_own_phases = has_own_phases;
        for (enum quantizer quantizer = 0; quantizer < QUANTIZER_COUNT; quantizer++)
            candidate->is_wanted[quantizer] = is_wanted(listing, candidate->method, quantizer);
        if (!candidate->is_wanted[QUANTIZE_GAUSSIAN] && !candidate->is_wanted[QUANTIZE_POLAR])
            continue;
        candidate_take(candidate, model, missed);
        if (basis == BASIS_BEAMS) {
            candidate->method.aim =
                aim_find(&shortlist->aimer, &model->grid, missed, candidate->coefficients);
            candidate_take(candidate, model, missed);
        }
        guess(listing, candidate);
        shortlist->count++;
    }
}

/* A mixture is learned on aligned subbands. */
static void add_components(const struct listing *listing, const struct cfloat *aligned)
{
    const struct model *model = listing->candidates->expectation->model;
    unsigned picked[MOST_PICKED];
    const size_t count = model->mixture
                             ? components_pick(model->mixture, &listing->candidates->target,
                                               listing->effort->component_count, picked)
                             : 0;

    for (size_t i = 0; i < count; i++) {
        struct candidate *candidate = &listing->shortlist->list[listing->shortlist->count++];

        candidate->method = (struct method){.basis = BASIS_COMPONENT, .component = picked[i]};
        candidate->is_wanted[QUANTIZE_GAUSSIAN] = true;
        candidate->is_wanted[QUANTIZE_POLAR] = candidate->has_own_phases = false;
        candidate_take(candidate, model, aligned);
        guess(listing, candidate);
    }
}

/* A physical channel is sparse with its own phases, and eigenvectors with aligned ones. */
static void add_unpredicted(const struct listing *listing)
{
    const struct target *target = &listing->candidates->target;
    struct shortlist *shortlist = listing->shortlist;
    ALIGNED struct cfloat aligned[MAX_BLOCK];

    if (target->is_coherent)
        add_bases(listing, PREDICT_NOTHING, BASIS_COUNT, target->given, true);
    if (target->subband_count == 1) {
        add_components(listing, target->given);
        return;
    }

    struct candidate *const middle = shortlist->list + shortlist->count;
    target_align(target, aligned);
    add_bases(listing, PREDICT_NOTHING, BASIS_COUNT, aligned, false);
    if (least_guess(shortlist->list, middle) <
        OWN_PHASES_RATIO * least_guess(middle, shortlist->list + shortlist->count))
        shortlist->count = (size_t)(middle - shortlist->list);
    add_components(listing, aligned);
}

/* A predicted candidate that keeps the estimate's phases is not shaped, since the next prediction
 * needs those phases too. */
static void shape_the_best(const struct listing *listing)
{
    const struct effort *effort = listing->effort;
    struct candidate *const first = listing->shortlist->list;
    struct candidate *const end = first + listing->shortlist->count;
    const double most = effort->shaping_ratio * least_guess(first, end);

    for (struct candidate *candidate = first; candidate < end; candidate++) {
        const unsigned rounds = !is_predicted(candidate)    ? effort->shaping_rounds
                                : candidate->has_own_phases ? 0
                                                            : effort->predicted_shaping_rounds;

        if (rounds == 0 || !(least_guess(candidate, candidate + 1) < most))
            continue;
        shaping_run(listing->candidates, rounds, candidate);
        guess(listing, candidate);
    }
}

/* Picks about one block in `rare_period`. The search keeps no block count, so it hashes state that
 * changes with each block. Hashing the estimate would let its rounding errors change the report. */
static bool is_rare_turn(const struct expectation *expectation, const struct effort *effort)
{
    const struct model *model = expectation->model;
    const uint64_t hash =
        vector_hash(&expectation->predictions.of[PREDICT_LAST]->re, model->layout.block_size);

    return (hash + model->head->methods.methods.total % 251) % effort->rare_period == 0;
}

void shortlist_make(struct shortlist *shortlist, const struct effort *effort,
                    struct candidates *candidates)
{
    const struct listing listing = {shortlist, effort, candidates,
                                    is_rare_turn(candidates->expectation, effort)};
    struct cfloat(*missed)[MAX_BLOCK] = shortlist->missed;
    bool have_own_phases[PREDICTOR_COUNT];
    double losses[PREDICTOR_COUNT] = {1};
    enum predictor best = PREDICT_NOTHING;

    for (enum predictor predictor = PREDICT_LAST; predictor < PREDICTOR_COUNT; predictor++) {
        const struct cfloat *prediction = candidates->expectation->predictions.of[predictor];

        have_own_phases[predictor] =
            !target_follow(&candidates->target, prediction, missed[predictor]);
        losses[predictor] =
            subtract_prediction(missed[predictor], prediction, candidates_block_size(candidates));
        best = losses[predictor] < losses[best] ? predictor : best;
    }

    shortlist->count = 0;
    if (effort->unpredicted_ratio * losses[best] >= 1)
        add_unpredicted(&listing);

    /* Aiming beams takes longest, and seldom wins on what a second-best predictor leaves. */
    const double most = fmin(effort->predictor_ratio * losses[best], effort->most_left);
    for (enum predictor predictor = PREDICT_LAST; predictor < PREDICTOR_COUNT; predictor++)
        if (losses[predictor] <= most && (predictor == best || losses[predictor] != losses[best]))
            add_bases(&listing, predictor, predictor == best ? BASIS_COUNT : BASIS_BEAMS,
                      missed[predictor], have_own_phases[predictor]);
    if (candidates->target.subband_count > 1)
        shape_the_best(&listing);
}

struct candidate *shortlist_first(struct shortlist *shortlist, enum quantizer quantizer)
{
    struct candidate *best = NULL;

    for (struct candidate *x = shortlist->list; x < shortlist->list + shortlist->count; x++)
        if (x->guesses[quantizer] < (best ? best->guesses[quantizer] : INFINITY))
            best = x;
    return best;
}

double shortlist_least(struct shortlist *shortlist, enum quantizer quantizer)
{
    const struct candidate *first = shortlist_first(shortlist, quantizer);

    return first ? first->guesses[quantizer] : INFINITY;
}

const struct candidate *shortlist_unpredicted(const struct shortlist *shortlist, enum basis basis)
{
    const struct candidate *best = NULL;

    for (const struct candidate *x = shortlist->list; x < shortlist->list + shortlist->count; x++)
        if (!is_predicted(x) && x->method.basis == basis &&
            (!best || cfloat_energy(x->coefficients[0]) > cfloat_energy(best->coefficients[0])))
            best = x;
    return best;
}
