/* Keeps the replays of a group in step. */
#include "precoding/rounds/replays.h"

#include "base/nanoseconds.h"

#define GATHERING  (250 * MILLISECOND) /* in which UEs that were started together have connected */
#define SAME_TRIAL (5 * SECOND)        /* in which replays were probably meant to begin together */
#define PATIENCE   SECOND              /* with a replay whose next beam does not come */

static bool is_in_step(const struct group *group, const struct member *member)
{
    return member->report.beam.run.can_wait &&
           member->report.beam.run.serial <= group->last_gathered;
}

void replays_admit(struct group *group, const struct sink_run *run, int64_t now)
{
    bool is_first = true;

    for (size_t i = 0; i < group->count; i++)
        is_first &= !group->members[i]->report.beam.run.can_wait;
    if (is_first)
        group->gathered_at = now + GATHERING;
    if (now < group->gathered_at && run->serial > group->last_gathered)
        group->last_gathered = run->serial;
}

bool replays_is_late(struct rounds *rounds, uint32_t ue, int64_t now)
{
    if (rounds->first_replay_at == 0 || now > rounds->first_replay_at + SAME_TRIAL ||
        ue == rounds->first_replay_ue) {
        rounds->first_replay_ue = ue;
        rounds->first_replay_at = now;
    }
    return now >= rounds->first_replay_at + GATHERING;
}

bool replays_fill(const struct group *group)
{
    for (size_t i = 0; i < group->count; i++)
        if (!is_in_step(group, group->members[i]))
            return false;
    return true;
}

void replays_release(struct group *group, struct member *member)
{
    member->is_waiting = false;
    group->has_changed = group->is_awaited = true;
}

int64_t replays_advance(struct group *group, int64_t now)
{
    uint64_t reached = UINT64_MAX; /* the frame that all have got to */
    int64_t due = NEVER;

    if (now < group->gathered_at)
        return group->gathered_at;
    for (size_t i = 0; i < group->count; i++) {
        const struct member *member = group->members[i];
        const int64_t given_up_at = member->is_new ? NEVER : member->active_at + PATIENCE;

        if (is_in_step(group, member) && now < given_up_at) {
            reached = member->report.beam.frame < reached ? member->report.beam.frame : reached;
            due = earlier(due, given_up_at);
        }
    }
    for (size_t i = 0; i < group->count; i++) {
        struct member *member = group->members[i];

        if (member->is_waiting &&
            (member->report.beam.frame <= reached || !is_in_step(group, member)))
            replays_release(group, member);
    }
    return due;
}
