/* Writes all that a base station's weights depend on. Each function does nothing on a recorder that
 * is zeroed or has failed. Times must not go back. */
#ifndef RECORDING_RECORDER_H
#define RECORDING_RECORDER_H

#include "precoding/rounds/round.h"
#include "serving/reports.h"

struct recorder {
    const char *path;
    int fd;
    int64_t last_at;
    uint8_t *waiting; /* entries that are not written yet; NULL unless it is recording */
    size_t size;
    bool has_failed;
};

/* `tick_period` is 0 unless the ticks are the host's. Close it even if this fails. */
bool recorder_open(struct recorder *recorder, const char *path, const struct rounds_config *config,
                   int64_t tick_period, struct error *error);

void record_start(struct recorder *recorder, const struct link_run *run, int64_t now);
void record_beam(struct recorder *recorder, const struct link_beam *beam, struct report_times times,
                 int64_t now);
void record_silence(struct recorder *recorder, uint32_t ue, int64_t now);
void record_end(struct recorder *recorder, const struct link_run *run, bool is_finished,
                int64_t now);
void record_tick(struct recorder *recorder, struct tick tick, int64_t now);

/* Call it as the round begins, and again just before it is concluded. */
void record_round(struct recorder *recorder, const struct round *round, bool is_over, int64_t now);

/* Writes what waits. Returns false once the recording has failed, which is logged. */
bool recorder_flush(struct recorder *recorder);

/* Sets the error if it has failed, since the file then lacks the rest of the run. */
void recorder_close(struct recorder *recorder, struct error *error);

#endif
