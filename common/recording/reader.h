/* Reads a recording entry by entry, and checks all that can be without decoding. */
#ifndef RECORDING_READER_H
#define RECORDING_READER_H

#include <stdio.h>
#include <sys/queue.h>

#include "link/bs.h"
#include "precoding/rounds/rounds.h"
#include "recording/format.h"

/* Its counts are of the entries that have been read. */
struct recorded_run {
    struct link_run run; /* first, so that it can be looked up as its id. It has no covariance. */
    wire_settings settings;
    int64_t began_at;
    uint64_t beams_through; /* the last beam's frame + 1 */
    void *context;          /* the caller's, which the user's next run inherits; NULL at first */
    STAILQ_ENTRY(recorded_run) link;
};

struct recorded_entry {
    wire_entry *message;      /* which entry_free() frees */
    struct recorded_run *run; /* NULL unless it is about a user */
    int64_t at;               /* since the recording began */
    uint64_t offset;
};

struct recording {
    const char *name;
    FILE *file;
    wire_preamble *preamble;
    struct rounds_config config;

    uint64_t size; /* of the whole entries so far */
    int64_t duration;
    uint64_t tick_count, round_count, run_count;
    bool has_stopped; /* its closing entry has been read */
    STAILQ_HEAD(, recorded_run) runs;
    void *newest_runs; /* a tsearch() tree, with one for each user */
    uint8_t framed[LONGEST_FRAMED];
};

/* Whether this is a regular file that begins as one. */
bool is_recording(const char *path);

/* "-" is standard input. NULL after an error. */
struct recording *recording_open(const char *path, struct error *error);

/* False at the end, and after an error. An end that comes too soon is only warned of. */
bool recording_next(struct recording *recording, struct recorded_entry *entry, struct error *error);

/* For an entry that is whole, and yet cannot be so. Returns false. */
bool recording_reject(const struct recording *recording, uint64_t offset, const char *fault,
                      struct error *error);

void entry_free(struct recorded_entry *entry);

/* Safe on NULL. */
void recording_close(struct recording *recording);

#endif
