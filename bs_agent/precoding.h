/* Stands between the link and the outputs: turns the users' own beams into rounds of weights. */
#ifndef BS_PRECODING_H
#define BS_PRECODING_H

#include "outputs.h"
#include "runtime/log.h"

enum precoder_kind { PRECODER_MATCHED, PRECODER_ZF, PRECODER_RZF };

struct precoding_config {
    enum precoder_kind kind;
    int64_t period;
    int64_t max_age; /* of a beam that still counts */
    double snr_db;
};

struct precoding {
    struct precoding_config config;
    const struct outputs *outputs;
    struct group *groups; /* a list, with one for each shape of array */
    int64_t round_due;
    uint64_t round_count;
    struct log_limit trouble_limit, silence_limit;
};

/* With PRECODER_MATCHED the beam goes straight on, and the other functions have nothing to do. */
void precoding_take(struct precoding *precoding, const struct sink_beam *beam, int64_t now);

/* Holds a round at once if this run's last beam has not been in one. */
void precoding_settle(struct precoding *precoding, const struct sink_run *run, int64_t now);
void precoding_end_run(struct precoding *precoding, const struct sink_run *run, int64_t now);

/* Does what is due by `now`, and returns when next to call it. */
int64_t precoding_tick(struct precoding *precoding, int64_t now);

/* Holds a last round for the beams that have not been in one. */
void precoding_close(struct precoding *precoding, int64_t now);

#endif
