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

/* A frame that gets no report has no bits, and the beams before it. */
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
