/* Keeps each fresh user's newest beam, and precodes together those that differ at most in
 * their layers. */
#include "precoding/rounds/rounds.h"

#include <stdlib.h>
#include <string.h>

#include "base/nanoseconds.h"
#include "precoding/rounds/replays.h"

bool rounds_warn(const struct rounds *rounds, struct round_warning warning)
{
    return rounds->on_warning && rounds->on_warning(rounds->context, &warning);
}

/* It leads to NULL if there is no group of this shape. */
static struct group **find_link(struct group **link, struct frame_shape shape)
{
    while (*link && ((*link)->shape.subband_count != shape.subband_count ||
                     (*link)->shape.antenna_count != shape.antenna_count))
        link = &(*link)->next;
    return link;
}

static struct group *find_group(const struct rounds *rounds, const struct sink_run *run)
{
    return *find_link(&(struct group *){rounds->groups}, run->shape);
}

static struct group *add_group(struct rounds *rounds, const struct sink_run *run)
{
    struct group *group = malloc(sizeof *group);
    ntcq_precoder *precoder;

    if (!group ||
        ntcq_precoder_create((unsigned)run->shape.antenna_count, (unsigned)run->shape.subband_count,
                             NTCQ_MAX_STREAMS, &precoder) != NTCQ_OK) {
        free(group);
        return NULL;
    }
    if (rounds->groups)
        rounds_warn(rounds, (struct round_warning){WARN_OTHER_SHAPE, run->shape, .ue = run->ue,
                                                   .other_shape = rounds->groups->shape});
    *group = (struct group){rounds->groups, run->shape, .due = rounds->last_due};
    group->round = (struct round){group, &rounds->config, precoder, rounds->on_warning != NULL};
    group->shape.layer_count = 0;
    rounds->groups = group;
    return group;
}

/* The group's count, if the user is not in it. */
static size_t find_place(const struct group *group, uint32_t ue)
{
    size_t place = 0;

    while (place < group->count && group->members[place]->report.beam.run.ue != ue)
        place++;
    return place;
}

static struct member *add_member(struct group *group, const struct decoded_report *report)
{
    const struct frame_shape shape = report->beam.run.shape;
    struct member *member = malloc(sizeof *member + report->most_forecasts * shape_bytes(shape));
    struct scheduled_user *user = calloc(1, sizeof *user + 2 * shape_bytes(shape));

    if (!member || !user) {
        free(member);
        free(user);
        return NULL;
    }
    user->precoded = (struct ntcq_user){user->arrays, user->arrays + shape_weights(shape),
                                        (unsigned)shape.layer_count};
    *member = (struct member){.scheduled = user};
    group->members[group->count++] = member;
    group->shape.layer_count += shape.layer_count;
    return member;
}

static void remove_member(struct group *group, size_t place)
{
    struct member *member = group->members[place];

    group->shape.layer_count -= member->report.beam.run.shape.layer_count;
    group->has_changed |= !replays_fill(group); /* whose frames so far have their weights */
    group->members[place] = group->members[--group->count];
    if (member->scheduled->is_taken)
        member->scheduled->has_left = true; /* it is freed at the round's end */
    else
        free(member->scheduled);
    free(member);
}

/* NULL for a new user. One that comes back with other layers or forecasts is new too. */
static struct member *find_member(struct group *group, const struct decoded_report *report)
{
    const size_t place = find_place(group, report->beam.run.ue);

    if (place == group->count)
        return NULL;

    const struct decoded_report *last = &group->members[place]->report;
    if (shapes_match(last->beam.run.shape, report->beam.run.shape) &&
        last->most_forecasts == report->most_forecasts)
        return group->members[place];
    remove_member(group, place);
    return NULL;
}

static void keep_report(struct member *member, const struct decoded_report *report, int64_t now)
{
    const struct sink_beam *beam = &report->beam;
    const struct frame_shape shape = beam->run.shape;

    member->report = *report;
    member->report.forecasts.beams = memcpy(member->weights, report->forecasts.beams,
                                            report->forecasts.count * shape_bytes(shape));
    if (beam->strengths)
        memcpy(member->strengths, beam->strengths, shape.layer_count * sizeof *beam->strengths);
    member->active_at = now;
    member->is_new = true;
    member->is_waiting = beam->run.can_wait;
    member->missed_count = 0;
    usage_replace_report(&member->usage);
}

static bool pass_on(struct rounds *rounds, const struct decoded_report *report)
{
    struct sink_beam beam = report->beam;

    if (report->forecasts.count > 1 && !rounds->blend &&
        !(rounds->blend = malloc(SINK_MAX_WEIGHTS * sizeof *rounds->blend)))
        return false;
    beam.weights = forecasts_at(report->forecasts, beam.run.shape, NAN, rounds->blend);
    rounds->put_out(rounds->context, &beam);
    return true;
}

bool rounds_take(struct rounds *rounds, const struct decoded_report *report, int64_t now)
{
    const struct sink_beam *beam = &report->beam;

    if (!has_rounds(&rounds->config))
        return pass_on(rounds, report);

    struct group *group = find_group(rounds, &beam->run);
    group = group ? group : add_group(rounds, &beam->run);
    if (!group)
        return false;

    struct member *member = find_member(group, report);
    if (!member && group->shape.layer_count + beam->run.shape.layer_count > NTCQ_MAX_STREAMS) {
        rounds_warn(rounds, (struct round_warning){WARN_FULL, group->shape, group->count,
                                                   group->shape.layer_count, beam->run.ue});
        return true;
    }
    if (!member && beam->run.can_wait) {
        replays_admit(group, &beam->run, now);
        if (replays_is_late(rounds, beam->run.ue, now))
            rounds_warn(rounds, (struct round_warning){WARN_LATE_REPLAY, .ue = beam->run.ue,
                                                       .other_ue = rounds->first_replay_ue});
    }
    member = member ? member : add_member(group, report);
    if (!member)
        return false;
    keep_report(member, report, now);
    group->has_changed |= !member->is_waiting;
    return true;
}

/* Returns when the next member would be too old. */
static int64_t remove_silent(struct rounds *rounds, struct group *group, int64_t now)
{
    int64_t due = NEVER;

    for (size_t place = group->count; place-- > 0;) {
        const struct member *member = group->members[place];
        const int64_t stale_at =
            member->is_new ? NEVER : member->active_at + rounds->config.max_age;

        if (now < stale_at) {
            due = earlier(due, stale_at);
            continue;
        }
        rounds->on_silent(rounds->context, member->report.beam.run.ue);
        remove_member(group, place);
    }
    return due;
}

/* NULL if the run has no beam in the rounds. */
static struct member *member_of(const struct group *group, const struct sink_run *run)
{
    const size_t place = group ? find_place(group, run->ue) : 0;

    return group && place < group->count ? group->members[place] : NULL;
}

bool rounds_hold(const struct rounds *rounds, const struct sink_run *run)
{
    const struct member *member = run->can_wait ? member_of(find_group(rounds, run), run) : NULL;

    return member && member->is_new;
}

bool rounds_owe(const struct rounds *rounds, const struct sink_run *run)
{
    const struct member *member = member_of(find_group(rounds, run), run);

    return member && !rounds->config.has_ticks && (member->is_new || member->scheduled->is_new);
}

int64_t rounds_age_of_use(const struct rounds *rounds, const struct sink_run *run)
{
    const struct member *member =
        rounds->config.has_ticks ? member_of(find_group(rounds, run), run) : NULL;

    return member ? usage_mean_age(&member->usage) : NEVER;
}

const struct sink_service *rounds_service(const struct rounds *rounds, const struct sink_run *run)
{
    const struct member *member = member_of(find_group(rounds, run), run);

    return member && member->scheduled->is_served ? &member->scheduled->service : NULL;
}

void rounds_hurry(struct rounds *rounds, const struct sink_run *run)
{
    for (struct group *group = rounds->groups; group; group = group->next)
        for (size_t i = 0; i < group->count; i++)
            if (group->members[i]->is_new &&
                (!run || group->members[i]->report.beam.run.ue == run->ue))
                replays_release(group, group->members[i]);
}

static void remove_group(struct group **link)
{
    struct group *group = *link;

    *link = group->next;
    while (group->count > 0)
        remove_member(group, 0);
    ntcq_precoder_destroy(group->round.precoder);
    free(group);
}

void rounds_end_run(struct rounds *rounds, const struct sink_run *run)
{
    struct group **link = find_link(&rounds->groups, run->shape);
    const size_t place = *link ? find_place(*link, run->ue) : 0;

    if (*link && place < (*link)->count)
        remove_member(*link, place);
    if (*link && (*link)->count == 0 && !(*link)->is_under_way)
        remove_group(link);
}

void member_schedule(struct member *member, double lead)
{
    const struct frame_shape shape = member->report.beam.run.shape;
    struct scheduled_user *user = member->scheduled;
    const struct forecasts forecasts = member->report.forecasts;

    user->beam = member->report.beam;
    user->is_new = member->is_new;
    user->precoded.quality =
        ntcq_quality_unpack(member->report.quality, user->precoded.layer_count);
    if (forecasts_at(forecasts, shape, lead, user->arrays) != user->arrays)
        memcpy(user->arrays, forecasts.beams, shape_bytes(shape));
    memcpy(user->strengths, member->strengths, sizeof user->strengths);
    user->beam.is_outdated = false;
    user->beam.weights = user->precoded.weights;
    user->beam.strengths = member->report.beam.strengths ? user->strengths : NULL;
    member->is_new = false;
}

static struct round *begin_round(struct rounds *rounds, struct group *group, int64_t now)
{
    const int64_t period = rounds->config.period;
    struct round *round = &group->round;

    round->began_at = now;
    round->shape = group->shape;
    round->count = 0;
    for (size_t i = 0; i < group->count; i++) {
        struct member *member = group->members[i];

        if (member->is_new && !member->is_waiting) {
            member_schedule(member, NAN);
            member->active_at = member->report.beam.run.can_wait ? now : member->active_at;
        }
        member->scheduled->is_taken = member->scheduled->beam.weights != NULL;
        if (member->scheduled->is_taken)
            round->users[round->count++] = member->scheduled;
    }
    group->has_changed = group->is_awaited = false;
    group->is_under_way = true;
    if (now >= group->due) /* rounds keep to their grid */
        rounds->last_due = group->due = now - (now - group->due) % period + period;
    return round;
}

struct round *rounds_begin(struct rounds *rounds, int64_t now, int64_t *due)
{
    *due = NEVER;
    for (struct group **link = &rounds->groups, *group;
         !rounds->config.has_ticks && (group = *link);) {
        if (!group->is_under_way)
            *due = earlier(*due, replays_advance(group, now));

        const bool is_due = !group->is_under_way && (now >= group->due || group->is_awaited);
        if (!group->is_under_way)
            *due = earlier(*due, is_due ? remove_silent(rounds, group, now) : group->due);
        if (is_due && group->count == 0)
            remove_group(link);
        else if (is_due && group->has_changed)
            return begin_round(rounds, group, now);
        else
            link = &group->next;
    }
    return NULL;
}

struct round *rounds_repeat(struct rounds *rounds, struct frame_shape shape,
                            const uint32_t *renewed, size_t count, int64_t now)
{
    struct group *group = *find_link(&rounds->groups, shape);

    if (!group || group->is_under_way)
        return NULL;
    for (size_t i = 0; i < group->count; i++)
        group->members[i]->is_waiting = true;
    for (size_t i = 0, place; i < count; i++)
        if ((place = find_place(group, renewed[i])) < group->count)
            group->members[place]->is_waiting = false;
    return begin_round(rounds, group, now);
}

void rounds_pass_on_warning(const struct rounds *rounds, struct round *round)
{
    if (round->warning.kind != round->told &&
        (round->warning.kind == WARN_NONE || rounds_warn(rounds, round->warning)))
        round->told = round->warning.kind;
}

void rounds_conclude(struct rounds *rounds, struct round *round)
{
    round->group->is_under_way = false;
    rounds->count++;
    for (size_t i = 0; i < round->count; i++) {
        struct scheduled_user *user = round->users[i];
        struct sink_beam beam = round_result(round, i);

        user->is_taken = user->is_new = false;
        beam.round = rounds->count;
        beam.user_count = round->count;
        if (user->has_left)
            free(user);
        else
            rounds->put_out(rounds->context, &beam);
    }
    rounds_pass_on_warning(rounds, round);
}

bool rounds_put_off(const struct round *round, int64_t due)
{
    round->group->due = later(round->group->due, due);
    return due > round->began_at + round->config->period && !replays_fill(round->group);
}

int64_t rounds_tick(struct rounds *rounds, int64_t now)
{
    int64_t due;

    for (struct round *round; (round = rounds_begin(rounds, now, &due));) {
        round_compute(round);
        rounds_conclude(rounds, round);
    }
    return due;
}

void rounds_free(struct rounds *rounds)
{
    while (rounds->groups)
        remove_group(&rounds->groups);
    free(rounds->blend);
}
