/* In each row: takes the feedback's step, scores each user alone, and then the group together. */
#include "eval/trial.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "eval/losses.h"
#include "eval/qualities.h"
#include "eval/rivals.h"
#include "eval/sum_rate.h"
#include "measures/power.h"

struct trial_user {
    struct scorer scorer;
    struct timeline targets;                  /* for the losses */
    double shares[METHOD_COUNT];              /* in the last row */
    uint64_t precoded[METHOD_COUNT];          /* the version of the beams that its weights are of */
    struct qualities qualities[METHOD_COUNT]; /* with a sum rate */
    bool has_layers;                          /* of some usable estimate */
};

struct trial {
    const struct plan *plan;
    const struct user_frames *frames;
    struct measurement *result;
    size_t method_count, methods[METHOD_COUNT]; /* those that are run */
    struct rivals *rivals;
    struct downlink *downlink;              /* NULL without a sum rate */
    ntcq_complex *weights[METHOD_COUNT];    /* a frame for each user */
    struct ntcq_user *served[METHOD_COUNT]; /* each user's part in the rounds */
    ntcq_complex *layers;                   /* likewise, of its last usable estimate */

    struct mean power;         /* of the true channels so far, if the plan has none */
    double snrs[ALL_POINTS];   /* as ratios */
    double powers[ALL_POINTS]; /* those over the mean power */

    /* Of the group in hand. */
    struct feedback *feedback;
    size_t first_user;
    uint64_t row;
    struct delivery deliveries[NTCQ_MAX_STREAMS];
    struct trial_user users[];
};

static size_t frame_size(const struct trial *self)
{
    return shape_weights(shape_of(&self->plan->settings));
}

static bool add_method(struct trial *self, size_t method)
{
    const struct plan *plan = self->plan;
    bool is_made = (self->weights[method] =
                        calloc(plan->group_size * frame_size(self), sizeof *self->layers)) &&
                   (self->served[method] = calloc(plan->group_size, sizeof **self->served));

    for (size_t i = 0; is_made && plan->has_sum_rate && i < plan->group_size; i++)
        is_made = qualities_open(&self->users[i].qualities[method], plan, self->frames[i].input);
    return is_made;
}

static bool make_parts(struct trial *self)
{
    const struct plan *plan = self->plan;
    const size_t count = plan->group_size * frame_size(self);
    bool is_made = (self->rivals = rivals_create(plan, self->result)) &&
                   (self->layers = calloc(count, sizeof *self->layers)) &&
                   (!plan->has_sum_rate || (self->downlink = downlink_create(plan, self->frames)));

    for (size_t i = 0; is_made && i < self->method_count; i++)
        is_made = add_method(self, self->methods[i]);
    for (size_t i = 0; is_made && i < plan->group_size; i++)
        is_made = scorer_init(&self->users[i].scorer, self->frames[i].input, self->frames[i].truth,
                              plan->has_details) &&
                  timeline_open(&self->users[i].targets, shape_of(&plan->settings),
                                most_forecasts(&plan->settings));
    return is_made;
}

struct trial *trial_create(const struct plan *plan, const struct user_frames *users,
                           struct measurement *measurement)
{
    struct trial *self = calloc(1, sizeof *self + plan->group_size * sizeof *self->users);

    if (!self)
        return NULL;
    *self = (struct trial){plan, users, measurement};
    for (size_t method = 0; method < METHOD_COUNT; method++)
        if (measurement->methods[method].is_run)
            self->methods[self->method_count++] = method;
    for (size_t point = 0; point < ALL_POINTS; point++)
        self->snrs[point] =
            pow(10, (point == CHOSEN_POINT ? plan->policy.snr_db : rate_snr_db(point)) / 10);
    if (make_parts(self))
        return self;
    trial_destroy(self);
    return NULL;
}

void trial_destroy(struct trial *trial)
{
    if (!trial)
        return;
    trial_end(trial);
    for (size_t i = 0; i < trial->plan->group_size; i++) {
        scorer_free(&trial->users[i].scorer);
        timeline_close(&trial->users[i].targets);
        for (size_t method = 0; method < METHOD_COUNT; method++)
            qualities_close(&trial->users[i].qualities[method]);
    }
    for (size_t method = 0; method < METHOD_COUNT; method++) {
        free(trial->weights[method]);
        free(trial->served[method]);
    }
    free(trial->layers);
    downlink_destroy(trial->downlink);
    rivals_destroy(trial->rivals);
    free(trial);
}

bool trial_begin(struct trial *trial, feedback_opener *open, uint64_t group, size_t first_user,
                 struct error *error)
{
    trial->first_user = first_user;
    trial->row = 0;
    rivals_restart(trial->rivals);
    for (struct trial_user *user = trial->users; user < trial->users + trial->plan->group_size;
         user++) {
        timeline_clear(&user->targets);
        memset(user->precoded, UINT8_MAX, sizeof user->precoded);
        user->has_layers = false;
    }
    for (const size_t *method = trial->methods; method < trial->methods + trial->method_count;
         method++)
        for (size_t i = 0; i < trial->plan->group_size; i++)
            trial->served[*method][i] = (struct ntcq_user){
                .weights = trial->weights[*method] + i * frame_size(trial),
                .layer_count = (unsigned)trial->frames->input->shape.layer_count};
    trial->feedback =
        open(trial->plan, trial->frames, trial->plan->network.seed + (group << 32), error);
    return trial->feedback != NULL;
}

void trial_end(struct trial *trial)
{
    if (!trial->feedback)
        return;
    for (size_t i = 0; trial->row > 0 && i < trial->plan->group_size; i++)
        mean_add(&trial->result->ahead,
                 (struct mean){trial->deliveries[i].forecaster->last.targets.ahead, 1});
    trial->feedback->finish(trial->feedback, &trial->result->feedback);
    trial->feedback = NULL;
}

static void set_powers(struct trial *self)
{
    const struct plan *plan = self->plan;

    for (size_t i = 0; plan->mean_power == 0 && i < plan->group_size; i++)
        mean_add(&self->power, power_of_entries(self->frames[i].truth));
    for (size_t point = 0; point < ALL_POINTS; point++)
        self->powers[point] =
            self->snrs[point] / (plan->mean_power > 0 ? plan->mean_power : mean_of(self->power));
}

/* J is taken on the estimate, and so only in a frame's first row. */
static struct share_sums score_beams(struct trial *self, size_t user, size_t method,
                                     const ntcq_complex *beams)
{
    const struct plan *plan = self->plan;
    const struct scorer *scorer = &self->users[user].scorer;
    struct method_sums *sums = &self->result->methods[method];
    struct user_sums *own = &sums->users[self->first_user + user];
    const struct score score = plan->has_details && self->row % plan->slot_count == 0
                                   ? scorer_score(scorer, beams)
                                   : (struct score){.share = scorer_share(scorer, beams)};

    score_add(&sums->score, &score);
    mean_add(&own->share, (struct mean){score.share.of_subband, (double)score.share.count});
    if (method == METHOD_NTCQ && plan->run_length)
        score_add(&self->result->by_frame[scorer->input->number], &score);
    if (scorer->has_channel)
        mean_add(&own->sgcs, layer_score_add_gains(&sums->layers, scorer, beams));
    if (scorer->has_channel && plan->has_rank_rates) {
        const struct snr_points points = {plan->has_curves ? 0 : CHOSEN_POINT, ALL_POINTS,
                                          self->powers};
        const struct mean rate = layer_score_add_rates(&sums->layers, scorer, beams, points);

        if (!plan->has_sum_rate)
            mean_add(&own->rate, rate);
    }
    return score.share;
}

static bool score_user(struct trial *self, size_t user, struct error *error)
{
    const struct user_frames *frames = &self->frames[user];
    const struct delivery *delivery = &self->deliveries[user];
    struct trial_user *own = &self->users[user];
    struct share_sums codec_share = {0};

    if (frames->truth != frames->input)
        frame_make_layers(frames->truth);
    scorer_take_frame(&own->scorer);
    if (!rivals_step(self->rivals, user, self->row, frames, delivery, error))
        return false;
    for (size_t i = 0; i < self->method_count; i++) {
        const size_t method = self->methods[i];
        const ntcq_complex *beams =
            rivals_in_force(self->rivals, user, method, self->row, delivery).beams;
        const struct share_sums share =
            beams ? score_beams(self, user, method, beams) : (struct share_sums){0};

        own->shares[method] = share.of_subband / (double)share.count;
        codec_share = method == METHOD_NTCQ ? share : codec_share;
    }
    if (self->row % self->plan->slot_count == 0) {
        self->result->frames++;
        self->result->skipped += !own->scorer.has_estimate;
    }
    self->result->skipped_truths += own->scorer.has_estimate && !own->scorer.has_channel;
    return !self->plan->has_details ||
           losses_add(self->result, self->plan, self->row,
                      (struct scored_row){&own->scorer, delivery, codec_share, &own->targets}) ||
           fail(error, "out of memory");
}

/* A user is there from its first beam on, and over a link only while its last one is fresh. Returns
 * whether its beams have changed. */
static bool take_part(struct trial *self, size_t method, size_t user)
{
    const struct plan *plan = self->plan;
    const struct delivery *delivery = &self->deliveries[user];
    const struct beams_in_force in_force =
        rivals_in_force(self->rivals, user, method, self->row, delivery);
    const int64_t age = ((int64_t)self->row - in_force.from) * (plan->interval / plan->slot_count);
    const uint64_t version = plan->has_link && age >= plan->max_age ? 0 : in_force.version;
    const bool has_changed = version != self->users[user].precoded[method];
    struct qualities *qualities = &self->users[user].qualities[method];
    struct ntcq_user *served = &self->served[method][user];

    self->users[user].precoded[method] = version;
    served->beams = version ? in_force.beams : NULL;
    if (self->row % plan->slot_count == 0)
        qualities_add(qualities, self->row / plan->slot_count, self->frames[user].input,
                      served->beams);
    served->quality =
        ntcq_quality_unpack(method == METHOD_NTCQ && delivery->quality
                                ? delivery->quality
                                : qualities_at(qualities, in_force.frames_through - 1),
                            served->layer_count);
    served->quality.noise = (float)(1 / self->powers[CHOSEN_POINT]);
    return has_changed;
}

/* A schedule has a round in every row. */
static void serve(struct trial *self, size_t method, bool is_measured)
{
    const struct plan *plan = self->plan;
    struct method_sums *sums = &self->result->methods[method];
    struct ntcq_user *users = self->served[method];
    bool is_due = plan->policy.schedule != NTCQ_SERVE_ALL;

    for (size_t user = 0; user < plan->group_size; user++)
        is_due |= take_part(self, method, user);
    if (is_due)
        downlink_precode(self->downlink, &plan->policy, users);
    if (is_measured)
        downlink_add_rates(self->downlink, users, self->powers, sums->users + self->first_user,
                           &sums->service);
    if (is_measured && plan->has_curves)
        downlink_add_curves(self->downlink, users, self->powers, true, &sums->sum_rates);
}

static void serve_unquantized(struct trial *self, bool is_measured)
{
    struct ntcq_user users[NTCQ_MAX_STREAMS];

    for (size_t i = 0; i < self->plan->group_size; i++) {
        struct trial_user *user = &self->users[i];
        ntcq_complex *layers = self->layers + i * frame_size(self);

        if (user->scorer.has_estimate)
            memcpy(layers, self->frames[i].input->layers, frame_size(self) * sizeof *layers);
        user->has_layers |= user->scorer.has_estimate;
        users[i].beams = user->has_layers ? layers : NULL;
    }
    if (is_measured)
        downlink_add_curves(self->downlink, users, self->powers, false,
                            &self->result->unquantized_rates);
}

/* A row is left out if some user's channel is unusable, or its beam cannot be due yet. */
static void score_group(struct trial *self)
{
    bool is_measured = true;

    for (size_t user = 0; user < self->plan->group_size; user++)
        is_measured &= self->users[user].scorer.has_channel && self->deliveries[user].in_force;
    for (size_t i = 0; i < self->method_count; i++)
        serve(self, self->methods[i], is_measured);
    if (self->plan->has_curves)
        serve_unquantized(self, is_measured);
}

bool trial_step(struct trial *trial, struct error *error)
{
    const struct plan *plan = trial->plan;
    const uint64_t frame = trial->row / plan->slot_count;

    for (size_t user = 0; user < plan->group_size; user++)
        trial->frames[user].input->number = plan->run_length ? frame % plan->run_length : frame;
    if (!trial->feedback->step(trial->feedback, trial->row, trial->deliveries, error))
        return false;
    if (plan->has_rank_rates || plan->has_sum_rate)
        set_powers(trial);
    for (size_t user = 0; user < plan->group_size; user++)
        if (!score_user(trial, user, error))
            return false;
    if (plan->has_sum_rate)
        score_group(trial);
    trial->row++;
    return true;
}

double trial_share(const struct trial *trial, size_t method, size_t user)
{
    return trial->users[user].shares[method];
}

/* Without a sum rate, nothing is ever written to ntcq's weights. */
const ntcq_complex *trial_weights(const struct trial *trial, size_t user)
{
    const struct delivery *delivery = &trial->deliveries[user];

    return delivery->in_force && !trial->plan->has_sum_rate
               ? delivery->beams
               : trial->weights[METHOD_NTCQ] + user * frame_size(trial);
}
