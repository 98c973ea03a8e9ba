/* A progress line for long work, shown only on a terminal. */
#ifndef RUNTIME_PROGRESS_H
#define RUNTIME_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct progress {
    uint64_t total; /* frames, or 0 if unknown */
    int64_t next_draw;
    bool is_drawn;
    const char *title; /* before the count; it begins empty */
};

struct progress progress_begin(uint64_t total);

/* Cheap enough to call for every frame. */
void progress_update(struct progress *progress, uint64_t done);

/* Wipes the line. A later update draws it again. */
void progress_clear(struct progress *progress);

#endif
