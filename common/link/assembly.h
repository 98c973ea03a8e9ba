/* Collects the pieces of a run's split reports, a few reports at a time. */
#ifndef LINK_ASSEMBLY_H
#define LINK_ASSEMBLY_H

#include "link/message.h"
#include "link/pieces.h"

struct assembly;

/* For reports of up to `longest` bytes. With no room for another, it gives up the oldest, or the
 * newest if it `keeps_oldest`. NULL if memory is short; release it with free(). */
struct assembly *assembly_create(size_t longest, bool keeps_oldest);

/* Whether the piece's index and sizes are possible. */
bool assembly_can_take(const struct assembly *assembly, const wire_report *piece);

/* Frames before `next_frame` are of no more use. If this piece completes its report, that is put
 * into `whole`, to last until the next call. */
bool assembly_add(struct assembly *assembly, const wire_report *piece, uint64_t next_frame,
                  wire_report *whole);

#endif
