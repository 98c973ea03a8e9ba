/* Takes one frame after another from an open source. */
#ifndef IO_SOURCE_FRAMES_H
#define IO_SOURCE_FRAMES_H

#include "io/source/source.h"

/* Surveys a trace's first frames: a file's at once, and a stream's as they come. */
bool source_survey(struct source *source, struct error *error);

/* Opens a second way into a source that is no stream, at this frame. It can be read only while the
 * source is open. */
bool source_fork(struct source *fork, const struct source *source, uint64_t frame,
                 struct error *error);

/* Never blocks on a stream: after SOURCE_WAIT, wait for `fd` to be readable. */
enum source_result source_poll(struct source *source, struct error *error);

/* Waits for the next frame. False at the end, and after an error. A stream cannot be read again, so
 * its frames must not be lost: SIGINT, SIGTERM and SIGHUP are taken for its end, and so is a fault
 * that comes after a usable frame. */
bool source_next(struct source *source, struct error *error);

/* Fails with such a fault. Call it once the results are safe. */
bool source_check_end(const struct source *source, struct error *error);

/* Lets those signals stop the program again, for long work after the last frame. */
void source_release_signals(const struct source *source);

void source_close(struct source *source);

#endif
