/* Rebuilds the beams of a .ntcq file, one frame at a time. */
#ifndef CLI_PLAYBACK_H
#define CLI_PLAYBACK_H

#include "io/archive.h"
#include "link/link.h"

struct playback {
    const char *name;
    struct archive archive;
    struct ntcq_settings settings;
    ntcq_decoder *decoder; /* holds the beam of the last frame */
    uint64_t frames_read;
    uint64_t frames_held; /* since the last report's own */
    size_t position;      /* in bits */
    size_t stretch;       /* counts the entries of the trailer's `skips` that have been begun */
    uint64_t stretch_left;
};

/* The bytes must outlast it. `covariance` may be NULL. Close it even if this fails. */
bool playback_open(struct playback *playback, const char *name, const uint8_t *bytes, size_t size,
                   const ntcq_covariance *covariance, struct error *error);

/* False after an error, and at the end, where it checks that nothing was misread. */
bool playback_next(struct playback *playback, struct error *error);

/* Writes the beams for one of the last frame's slots. A report's forecasts are spread over the
 * frames until the next is due. */
void playback_blend(const struct playback *playback, unsigned slot, unsigned slot_count,
                    ntcq_complex *beams);

/* Safe on a zeroed struct. */
void playback_close(struct playback *playback);

#endif
