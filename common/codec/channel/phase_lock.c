/* Decides which parts of each fit to use. */
#include "channel/phase_lock.h"

#include "channel/quarter_turns.h"

#define MEMORY   32 /* frames, of the running means */
#define SETTLING 16 /* frames, before a forecast is good enough to show a small error */

#define RANDOM_SHARE 0.75F /* of what two frames have in common */

/* A fit is used if worth() is over the first as a running mean, or over the second in one frame. */
#define LEAST_JITTER 0.15F
#define LEAST_JUMP   0.35F

/* Likewise for the slope: where the phase jitters, and before the lock has settled. */
#define LEAST_SLOPE_JITTER 0.1F
#define LEAST_EARLY_JUMP   0.6F

/* Added to the residue, so that small fitting errors on clean frames are not taken for jitter. */
#define LEAST_RESIDUE 0.01F

#define MOST_LEVEL 300.0 /* or its inverse, beyond which a frame is brought back to 1 */
#define MOST_TRUST 0.95

static void average(float *mean, double value, unsigned count)
{
    *mean = snapped(*mean + ((float)value - *mean) / (float)count);
}

/* The share of a frame's energy by which its fit would move it, apart from a turn by `step`. */
static double offset_move(struct fit fit, struct phasor step)
{
    return fit.coherence * (fit.coherence - phasor_match(step, fit.unfitted).re);
}

/* The ratio of a correction's energy to the fit's residue, weighted by the fit's quality, and at
 * most 1. */
static double worth(double move, struct fit fit)
{
    return fmin(move * (1 - fit_residue(fit)) / (fit_residue(fit) + LEAST_RESIDUE), 1);
}

/* Compares consecutive frames, so it works before there is a forecast. A constant phase step is a
 * Doppler shift, and does not count as random. */
static bool is_phase_random(struct phase_lock *lock, struct fit to_last)
{
    if (lock->fit_count > 0) {
        average(&lock->shared, 1 - fit_residue(to_last), lock->fit_count);
        average(&lock->scattered, offset_move(to_last, lock->phase_step), lock->fit_count);
    }
    lock->phase_step = phasor_direction(to_last.unfitted);
    return lock->scattered > RANDOM_SHARE * fminf(lock->shared, 1 + LEAST_RESIDUE - lock->shared);
}

static void turn_offset(struct phase_lock *lock)
{
    const struct cfloat turn = round_to_quarters(&lock->squareness, cfloat_of(lock->phase_error));

    if (cfloat_energy(turn) > 0)
        lock->offset.phase =
            phasor_direction(phasor_product(lock->offset.phase, (struct phasor){turn.re, turn.im}));
}

static void follow_offset(struct phase_lock *lock, struct fit fit, struct fit to_last,
                          bool is_hinted)
{
    const bool is_random = is_phase_random(lock, to_last);
    const bool is_settled = lock->fit_count >= SETTLING;
    const bool has_jumped = worth(offset_move(fit, (struct phasor){1, 0}), fit) > LEAST_JUMP;
    const double slope_move = offset_move(fit, phasor_direction(fit.unfitted));
    const double slope_worth = worth(slope_move, fit);

    if (is_settled)
        average(&lock->offset_jitter, worth(offset_move(fit, lock->phase_error), fit), MEMORY);
    average(&lock->slope_jitter,
            fmax(slope_worth, slope_move / (1 - fit_residue(fit) + LEAST_RESIDUE)),
            lock->fit_count + 1);
    lock->phase_error = phasor_direction(fit.unfitted);

    const bool has_jitter = is_hinted || is_random || lock->offset_jitter > LEAST_JITTER;
    lock->has_timing_jitter = has_jitter && lock->slope_jitter > LEAST_SLOPE_JITTER;
    if (lock->has_timing_jitter || slope_worth > (is_settled ? LEAST_JUMP : LEAST_EARLY_JUMP))
        lock->offset = fit.offset;
    else if (has_jitter || (is_settled && has_jumped))
        turn_offset(lock);
}

/* Scales the frame so that its part along the reference has the reference's level. The poorer the
 * fit, the nearer to 1 the frame's level is set instead, so that it cannot drift. */
static void follow_gain(struct phase_lock *lock, struct fit fit, double level, bool is_hinted)
{
    const double explained = 1 - fit_residue(fit);
    const double octaves = binary_log(fmin(fit.reference_level / fit.coherence, MOST_LEVEL));
    const double error = LOG_OF_2 * (binary_log(lock->gain * level) - octaves);
    const double change = error - lock->gain_error;
    const bool has_jumped = worth(explained * error * error, fit) > LEAST_JUMP;

    if (lock->fit_count > 0)
        average(&lock->gain_jitter, worth(explained * change * change / 2, fit), lock->fit_count);
    lock->gain_error = error;
    average(&lock->mean_octaves, binary_log(level), lock->fit_count + 1);
    if (is_hinted)
        lock->gain = binary_power(GAIN_TRUST * octaves +
                                  (1 - GAIN_TRUST) * (binary_log(level) - lock->mean_octaves)) /
                     level;
    else if (lock->gain_jitter > LEAST_JITTER || (lock->fit_count >= SETTLING && has_jumped))
        lock->gain = binary_power(MOST_TRUST * explained * octaves) / level;
}

void phase_lock_follow(struct phase_lock *lock, struct fit fit, struct fit to_last, double level,
                       struct phase_lock_hints hints)
{
    if (lock->gain * level < 1 / MOST_LEVEL || lock->gain * level > MOST_LEVEL)
        lock->gain = 1 / level;
    if (fit.coherence > 0) {
        follow_offset(lock, fit, to_last, hints.phase);
        follow_gain(lock, fit, level, hints.gain);
        lock->fit_count += lock->fit_count < MEMORY;
    }
}
