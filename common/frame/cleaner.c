/* Conjugates a frame's vectors, clears its unused bins, and joins its combs. */
#include "frame/cleaner.h"

#include "frame/combs.h"

bool cleaner_init(struct cleaner *cleaner, const struct frame_config *config,
                  const struct frame *frame, const char *name, struct error *error)
{
    struct bin_set used;

    *cleaner = (struct cleaner){config->convention == CONVENTION_TRANSPOSE};
    if (!config->used_bins)
        return true;
    if (!bins_parse(config->used_bins, name, frame->subcarrier_count, &used, error))
        return false;
    cleaner->unused = bins_complement(&used, frame->subcarrier_count);
    cleaner->names_all_bins = bins_are_none(&cleaner->unused);
    return true;
}

void cleaner_clear_bins(const struct cleaner *cleaner, const struct frame *frame,
                        float complex *vectors)
{
    if (frame->subcarrier_count > 1)
        bins_clear_unused(&cleaner->unused, vectors, frame->subcarrier_count,
                          frame->rx_count * frame->shape.antenna_count);
}

void cleaner_run(const struct cleaner *cleaner, struct frame *frame)
{
    const size_t count = cleaner->conjugates ? frame_entry_count(frame) : 0;

    for (size_t i = 0; i < count; i++)
        frame->vectors[i] = conjf(frame->vectors[i]);
    cleaner_clear_bins(cleaner, frame, frame->vectors);
    if (frame->subcarrier_count > 1)
        combs_join(frame, frame->vectors);
}
