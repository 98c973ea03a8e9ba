/* Adds to the measurement's sums of the estimate, the fresh beam and the targets. */
#include "eval/losses.h"

static void add_report(struct measurement *result, const struct plan *plan, uint64_t frame,
                       struct scored_row scored)
{
    const struct scorer *scorer = scored.scorer;
    const struct timeline_entry *in_force = scored.delivery->in_force;
    const struct forecasts *targets = &scored.delivery->forecaster->last.targets;

    share_add(&result->fresh, in_force && in_force->frames_through == frame + 1
                                  ? scored.share
                                  : scorer_share(scorer, scored.delivery->fresh));
    if (plan->has_truth)
        share_add(&result->unquantized, scorer_share(scorer, scorer->input->layers));
    if (targets->ahead == 0)
        share_add(&result->cleaned, scorer_share(scorer, targets->beams));
}

bool losses_add(struct measurement *result, const struct plan *plan, uint64_t row,
                struct scored_row scored)
{
    const struct timeline_entry *in_force = scored.delivery->in_force;
    const uint64_t frame = row / plan->slot_count;
    const bool has_report = row % plan->slot_count == 0 && scored.delivery->fresh;

    if (has_report)
        add_report(result, plan, frame, scored);
    if (!plan_predicts(plan))
        return true;
    if (has_report &&
        !timeline_add(scored.targets, frame, NEVER, scored.delivery->forecaster->last.targets))
        return false;
    if (!in_force)
        return true;

    const ntcq_complex *target = scored.delivery->beams; /* zeros, until a report arrives */
    if (in_force->frames_through > 0) {
        timeline_arrive(scored.targets, in_force->frames_through - 1, (int64_t)row);
        timeline_at(scored.targets, (int64_t)row);
        target = timeline_beams(scored.targets, plan_frame_at(plan, row));
    }
    share_add(&result->target_in_force, scorer_share(scored.scorer, target));
    return true;
}
