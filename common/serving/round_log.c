/* Logs each kind of warning, but not too often. */
#include "serving/round_log.h"

#include <inttypes.h>

#include "runtime/clock.h"

void round_log_silence(struct round_log *log, uint32_t ue)
{
    if (log_limit_allows(&log->silence_limit, clock_now()))
        log_warning("ue %" PRIu32 " has been silent for --max-age, and is left out of the "
                    "precoding until its next beam",
                    ue);
}

/* While each user has one layer, the log speaks of users. */
static const char *counted(const struct round_warning *warning)
{
    return warning->layer_count == warning->user_count ? "users" : "layers";
}

bool round_log_warning(struct round_log *log, const struct round_warning *warning)
{
    if (!log_limit_allows(&log->warning_limit, clock_now()))
        return false;
    if (warning->kind == WARN_OTHER_SHAPE)
        log_warning("ue %" PRIu32
                    " has %zu x %zu weights and others have %zu x %zu; only users of one "
                    "shape are nulled at each other",
                    warning->ue, warning->shape.subband_count, warning->shape.antenna_count,
                    warning->other_shape.subband_count, warning->other_shape.antenna_count);
    if (warning->kind == WARN_FULL)
        log_warning("ue %" PRIu32
                    " gets no weights: it would pass the limit of %d %s that are precoded together",
                    warning->ue, NTCQ_MAX_STREAMS,
                    warning->user_count == NTCQ_MAX_STREAMS ? "users" : "layers");
    if (warning->kind == WARN_FEW_ANTENNAS)
        log_warning("there are more %s (%zu) than antennas (%zu), so their weights leave "
                    "interference between them",
                    counted(warning), warning->layer_count, warning->shape.antenna_count);
    if (warning->kind == WARN_PARALLEL)
        log_warning("the beams of ue %" PRIu32 " and ue %" PRIu32
                    " are nearly parallel, so they get little gain, or interfere with each other",
                    warning->ue, warning->other_ue);
    if (warning->kind == WARN_DEPENDENT)
        log_warning("the beams of %zu %s are linearly dependent, so their weights leave "
                    "interference between them",
                    warning->layer_count, counted(warning));
    if (warning->kind == WARN_SCALE)
        log_warning(
            "ue %" PRIu32 " would have an SNR of %.0f dB on its own beam; check that its "
            "--noise suits the scale of its estimates or, if it gives none, that --snr does",
            warning->ue, warning->snr_db);
    if (warning->kind == WARN_OTHER_CLOCK)
        log_warning(
            "ue %" PRIu32 " gets no weights: its estimates are %.6g s %s the ticks, which is "
            "over --max-age; check that both are in nanoseconds of one clock",
            warning->ue, fabs(in_seconds(warning->age)), warning->age > 0 ? "before" : "after");
    if (warning->kind == WARN_LATE_REPLAY)
        log_warning("the replay of ue %" PRIu32 " began too long after that of ue %" PRIu32
                    " to be precoded frame by frame with it; start the UEs together",
                    warning->ue, warning->other_ue);
    return true;
}
