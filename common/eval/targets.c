/* A queue of targets, oldest first. */
#include "eval/targets.h"

#include <stdlib.h>
#include <string.h>

struct kept_target {
    struct kept_target *next;
    uint64_t frames_through; /* its frame + 1 */
    ntcq_complex weights[];
};

bool targets_keep(struct targets *targets, struct frame_shape shape, uint64_t frame,
                  const struct delivery *delivery)
{
    if (!delivery->fresh)
        return true;

    struct kept_target *kept = malloc(sizeof *kept + shape_bytes(shape));
    if (!kept)
        return false;
    *kept = (struct kept_target){.frames_through = frame + 1};
    memcpy(kept->weights, delivery->target, shape_bytes(shape));
    *(targets->oldest ? &targets->newest->next : &targets->oldest) = kept;
    targets->newest = kept;
    return true;
}

const ntcq_complex *targets_find(struct targets *targets, uint64_t frames_through)
{
    struct kept_target *oldest;

    while ((oldest = targets->oldest) && oldest->frames_through < frames_through) {
        targets->oldest = oldest->next;
        free(oldest);
    }
    return oldest && oldest->frames_through == frames_through ? oldest->weights : NULL;
}

void targets_free(struct targets *targets)
{
    targets_find(targets, UINT64_MAX);
}
