/* What the Python package calls, through ntcq/_native.py. It is no public interface.
 *
 * Python has checked each array's type and size. A function that fails returns false or NULL, and
 * fills the error. Each takes a whole batch, since a call from Python costs as much as a report. */
#ifndef PYTHON_NATIVE_H
#define PYTHON_NATIVE_H

#include <complex.h>

#include "base/error.h"
#include "ntcq.h"

#define EXPORTED __attribute__((visibility("default")))

EXPORTED const char *native_version(void);

struct native_config {
    const char *const *options; /* the command's: a name, its value, and so on, ended by NULL */
    const float complex *covariance; /* a matrix, a mixture or NULL */
    size_t component_count;          /* 0 for a matrix */
    size_t side;
    bool is_trial; /* which knows the delay, and may have baselines */
};

struct native_shape {
    size_t subcarrier_count, rx_count, antenna_count, subband_count, layer_count, report_size;
};

/* Each array has a row for each frame, and may be NULL. */
struct native_batch {
    size_t frame_count;
    const float complex *estimates;
    uint8_t *reports; /* of report_size bytes each */
    int64_t *bit_counts;
    int64_t *fingerprints; /* of the state after each report; negative if it is not known */
    float complex *beams;
    float *strengths;
};

enum native_role { ROLE_ENCODER, ROLE_DECODER, ROLE_BASELINE, ROLE_SCORER };

/* One end of a link, or what stands in for one. `baseline` is a name, for ROLE_BASELINE. */
EXPORTED struct end *native_open(const struct native_config *config, enum native_role role,
                                 const char *baseline, struct native_shape *shape,
                                 struct error *error);
EXPORTED void native_close(struct end *end);

/* For an encoder or a decoder. The two of a copy have one role and one configuration. */
EXPORTED void native_reset(struct end *end);
EXPORTED void native_copy(struct end *to, const struct end *from);
EXPORTED uint32_t native_fingerprint(const struct end *end);
EXPORTED void native_read_state(const struct end *end, const struct native_batch *batch);
EXPORTED void native_blend(const struct end *end, double place, float complex *beams);

/* Writes the last report's forecasts, and returns their count. */
EXPORTED unsigned native_read_forecasts(const struct end *end, float complex *beams);

/* It is 0 in a mode that has none. To set it also sets the shape's report_size. */
EXPORTED size_t native_budget(const struct end *end);
EXPORTED bool native_set_budget(struct end *end, size_t budget, struct native_shape *shape,
                                struct error *error);

/* A frame that gets no report has no bits, and its beams from the report before it. */
EXPORTED void native_encode(struct end *end, const struct native_batch *batch);

/* A bit count of 0 is no report. A negative one counts whole bytes, whose last may be filled up.
 * Returns the frames that were decoded; a bad report ends them, and changes nothing. So does one
 * that does not lead to its fingerprint. */
EXPORTED size_t native_decode(struct end *end, const struct native_batch *batch,
                              struct error *error);

/* Writes the beams alone, and beside them the bits, which need not be whole. */
EXPORTED void native_run_baseline(struct end *end, const struct native_batch *batch, double *bits);

/* NULL past the last. */
EXPORTED const char *native_baseline_name(size_t index);

/* Adds to sums[0] the power shares of the beams, each `delay` frames after its own, and their count
 * to sums[1]. False if memory is short. */
EXPORTED bool native_score(struct end *end, const struct native_batch *batch, size_t delay,
                           double sums[2]);

/* Writes the quality after each frame, for the batch's beams in force. Those of zeros are none. */
EXPORTED bool native_measure(struct end *end, const struct native_batch *batch,
                             struct ntcq_quality *qualities);

/* Gives the users their beams and weights, of one after another, and holds one round. `shape` is
 * users, subbands, layers and antennas. */
EXPORTED bool native_precode(const struct ntcq_policy *policy, const size_t shape[4],
                             const float complex *beams, float complex *weights,
                             struct ntcq_user *users, struct error *error);

/* A trial is ntcq eval on one group of users after another. It is made of an end in ROLE_SCORER,
 * which must outlast it, and which gets the doubts about the first user. */
struct native_plan {
    const bool *compares; /* for each baseline, and then for the user's own beams */
    size_t user_count;
    bool has_truth, has_rank_rates;
};

EXPORTED struct native_trial *native_trial_open(struct end *end, const struct native_plan *plan,
                                                struct error *error);
EXPORTED void native_trial_close(struct native_trial *trial);

/* Why a baseline that was asked for is not run, or NULL. The second gives its caveat. */
EXPORTED const char *native_trial_refusal(const struct native_trial *trial, size_t baseline);
EXPORTED const char *native_trial_caveat(const struct native_trial *trial, size_t baseline);

/* Adds the energy of the estimates' usable frames to sums[0], and their entries to sums[1]. */
EXPORTED void native_add_power(struct end *end, const struct native_batch *batch, double sums[2]);

EXPORTED bool native_trial_begin(struct native_trial *trial, uint64_t group, double mean_power,
                                 struct error *error);

/* Each array goes by user and then by frame or row, and the truth, own beams and weights may be
 * NULL. The shares go first by method, of those that are run. */
struct native_rows {
    size_t frame_count;
    const float complex *estimates, *truth, *own_beams;
    float *shares;
    float complex *weights; /* of ntcq alone */
};

EXPORTED bool native_trial_run(struct native_trial *trial, const struct native_rows *rows,
                               struct error *error);

/* For each method that is run: the bits and the count of its reports, and a struct user_sums for
 * each user of the group. */
EXPORTED void native_trial_end(struct native_trial *trial, double (*bits)[2], void *users);

/* Of so many struct user_sums: half the width of the 95% interval of the share, the SGCS and the
 * rate, and the rates' geometric mean. */
EXPORTED void native_summarize(const void *users, size_t count, double summary[4]);

/* The next doubt about the estimates so far, or NULL. `is_last` says that no more need be awaited.
 */
EXPORTED const char *native_take_doubt(struct end *end, bool is_last);

/* An array of (frame, subcarrier, antenna), as NumPy holds it. */
struct native_array {
    const uint8_t *bytes;
    size_t shape[3];
    ptrdiff_t strides[3];
    bool is_double, is_big_endian;
};

/* The axis that looks most like antennas. It also gives the likeness of neighbours along each. */
EXPORTED size_t native_find_antennas(const struct native_array *array, double likeness[3]);

struct native_cdl {
    size_t profile, rx_count, subband_count;
    const char *array;
    double spacing, delay_spread, speed, carrier, turn, interval;
    bool is_isotropic, has_new_users;
    uint64_t seed;
};

EXPORTED struct cdl *native_cdl_open(const struct native_cdl *config, size_t *antenna_count,
                                     struct error *error);
EXPORTED void native_cdl_close(struct cdl *cdl);
EXPORTED void native_cdl_run(struct cdl *cdl, float complex *frames, size_t frame_count,
                             size_t entry_count);

/* In place. `shape` is frames, subcarriers, receive antennas and antennas. */
EXPORTED void native_spoil(float complex *frames, const size_t shape[4], double noise,
                           double phase_jitter, double timing_jitter, uint64_t seed);

#endif
