/* Answers a tick at once, with each user's beam for that time. A tick stands by itself, so one that
 * is lost, repeated or late disturbs no other. */
#include "precoding/rounds/group.h"

/* A report that so many slots in a row were too far from is not used again. After a restart of the
 * radio, its time would otherwise come round a second time. */
#define MOST_MISSED 16

#define UNUSED_RUN        8 /* reports, which show that a user's clock is not the ticks' */
#define INSPECTION_PERIOD (100 * MILLISECOND)

/* The radio's clock also counts what the host's cannot see, such as a producer's buffering. The
 * host's ticks are on it too, if the radio keeps the time of day. */
static int64_t age_at(const struct rounds *rounds, const struct decoded_report *report,
                      struct tick tick)
{
    const int64_t age = time_between(report->beam.time_ns, tick.time_ns);

    return report->is_timed && (tick.is_from_radio || llabs(age) <= rounds->config.max_age)
               ? age
               : tick.at - report->taken_at;
}

static void leave_out(struct rounds *rounds, struct member *member, int64_t age)
{
    const uint32_t ue = member->report.beam.run.ue;

    if (member->missed_count == 0 && !member->is_new && age > 0)
        rounds->on_silent(rounds->context, ue);
    if (member->missed_count == 0 && member->is_new && ++member->unused_count == UNUSED_RUN)
        rounds_warn(rounds, (struct round_warning){WARN_OTHER_CLOCK, .ue = ue, .age = age});
    member->scheduled->is_served = false;
    member->missed_count += member->missed_count < MOST_MISSED;
}

static bool serve(struct rounds *rounds, struct member *member, struct tick tick)
{
    const int64_t age = age_at(rounds, &member->report, tick);
    const int64_t pace = member->report.pace;

    /* On one clock, a slot before the estimate is past, or else follows a restart of the radio. */
    if (llabs(age) > rounds->config.max_age ||
        (age < 0 && member->report.is_timed && tick.is_from_radio) ||
        member->missed_count == MOST_MISSED) {
        leave_out(rounds, member, age);
        return false;
    }
    member->missed_count = member->unused_count = 0;
    usage_note(&member->usage, age);
    member_schedule(member, pace > 0 ? (double)age / (double)pace : NAN);
    return true;
}

static void compute(struct rounds *rounds, struct group *group, struct tick tick, bool inspects)
{
    struct round *round = &group->round;

    round->shape = group->shape;
    round->count = 0;
    for (size_t i = 0; i < group->count; i++)
        if (serve(rounds, group->members[i], tick))
            round->users[round->count++] = group->members[i]->scheduled;
    round->looks_for_warnings = inspects && rounds->on_warning;
    round_compute(round);
    rounds_pass_on_warning(rounds, round);
}

static void put_out(struct rounds *rounds, const struct round *round, const struct sink_slot *slot)
{
    const bool is_precoded = round->count > 0 && policy_precodes(rounds->config.policy);

    rounds->count += is_precoded;
    for (size_t i = 0; i < round->count; i++) {
        struct sink_beam beam = round_result(round, i);

        beam.slot = slot;
        beam.round = is_precoded ? rounds->count : 0;
        beam.user_count = slot->user_count;
        rounds->put_out(rounds->context, &beam);
    }
}

void rounds_answer(struct rounds *rounds, struct tick tick)
{
    const bool inspects = llabs(tick.at - rounds->inspected_at) >= INSPECTION_PERIOD;
    struct sink_slot slot = {rounds->slot_count++, tick.time_ns};

    rounds->inspected_at = inspects ? tick.at : rounds->inspected_at;
    for (struct group *group = rounds->groups; group; group = group->next) {
        compute(rounds, group, tick, inspects);
        slot.user_count += group->round.count;
    }
    for (const struct group *group = rounds->groups; group; group = group->next)
        put_out(rounds, &group->round, &slot);
    rounds->end_slot(rounds->context, &slot);
}
