/* Draws the progress line. */
#include "runtime/progress.h"

#include <inttypes.h>
#include <unistd.h>

#include "runtime/clock.h"
#include "runtime/log.h"

#define REDRAW_PERIOD (250 * MILLISECOND)
#define WIPE_LINE     "\r\033[K"

struct progress progress_begin(uint64_t total)
{
    return (struct progress){
        .total = total,
        .title = "",
        .next_draw = log_is_plain() && isatty(STDERR_FILENO) ? clock_now() + REDRAW_PERIOD : NEVER,
    };
}

void progress_update(struct progress *progress, uint64_t done)
{
    if (progress->next_draw == NEVER || clock_now() < progress->next_draw)
        return;

    progress->next_draw = clock_now() + REDRAW_PERIOD;
    progress->is_drawn = true;
    if (progress->total)
        log_write(WIPE_LINE "%s%" PRIu64 " of %" PRIu64 " frames (%.0f%%)", progress->title, done,
                  progress->total, 100.0 * (double)done / (double)progress->total);
    else
        log_write(WIPE_LINE "%s%" PRIu64 " frames", progress->title, done);
}

void progress_clear(struct progress *progress)
{
    if (progress->is_drawn)
        log_write(WIPE_LINE);
    progress->is_drawn = false;
}
