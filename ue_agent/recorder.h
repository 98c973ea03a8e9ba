/* Keeps the estimates as they came, each with its time, in a .npy file whose row k is frame k. */
#ifndef UE_RECORDER_H
#define UE_RECORDER_H

#include "io/source/source.h"

struct recorder {
    const char *path;
    const struct frame *frame;
    int fd;
    uint8_t *row; /* NULL unless it is recording */
    size_t row_size;
    uint64_t row_count;
    bool has_pace; /* the frames come in real time */
    bool has_failed;
};

/* The source copies its frames into the recorder from then on. Close it even if this fails. */
bool recorder_open(struct recorder *recorder, const char *path, struct source *source,
                   bool has_pace, struct error *error);

/* Writes the frame that was last read, at `wall_time`. A failure is logged, and ends the file. Safe
 * on a zeroed struct. */
void recorder_write(struct recorder *recorder, int64_t wall_time);

/* Sets the error if it has failed. Safe on a zeroed struct. */
void recorder_close(struct recorder *recorder, struct error *error);

#endif
