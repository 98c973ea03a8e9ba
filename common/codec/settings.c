/* Default settings, their limits, and the words for what can go wrong. */
#include "adaptive/model.h"
#include "covariance.h"
#include "search.h"

#define MAX_BUDGET_RATE 16 /* bits for each weight */
#define MIN_BLOCK_BITS  2

#define QUOTED(text)   #text
#define AS_TEXT(macro) QUOTED(macro)

struct ntcq_settings ntcq_default_settings(unsigned antenna_count)
{
    return (struct ntcq_settings){
        .antenna_count = antenna_count,
        .subband_count = 1,
        .bits = 2,
        .mode = NTCQ_MODE_ADAPTIVE,
        .row_count = 1,
        .polarization_count = 1,
        .state_count = STATE_COUNT,
        .start = NTCQ_START_FREE,
        .eta = 0.9881,
        .weight_bits = 1,
        .phase_bits = 3,
        .phase_count = 16,
        .scale_count = 1,
        .kernel = NTCQ_KERNEL_AUTO,
    };
}

static unsigned most_bits(const struct ntcq_settings *settings)
{
    return settings->mode != NTCQ_MODE_ADAPTIVE && settings->state_count == STATE_COUNT
               ? 3
               : NTCQ_MAX_BITS;
}

static const char *check_differential(const struct ntcq_settings *settings)
{
    if (!(settings->eta >= 0 && settings->eta <= 1))
        return "eta must be from 0 to 1";
    if (settings->refresh_bits && settings->mode != NTCQ_MODE_DIFFERENTIAL)
        return "refresh bits need the differential mode";
    if (settings->refresh_bits &&
        (settings->refresh_bits < settings->bits || settings->refresh_bits > most_bits(settings)))
        return "refresh bits must be no fewer than the bits per antenna, and at most 3, or 6 with "
               "a trained codebook";
    if (settings->weight_bits > NTCQ_MAX_WEIGHT_BITS)
        return "weight bits must be from 0 to " AS_TEXT(NTCQ_MAX_WEIGHT_BITS);
    if (settings->phase_bits > NTCQ_MAX_PHASE_BITS)
        return "phase bits must be from 0 to " AS_TEXT(NTCQ_MAX_PHASE_BITS);
    return NULL;
}

static const char *check_adaptive(const struct ntcq_settings *settings)
{
    const uint64_t divisor = (uint64_t)settings->row_count * settings->polarization_count;

    if (settings->mode != NTCQ_MODE_ADAPTIVE)
        return settings->budget || divisor != 1
                   ? "a budget and an array's shape need the adaptive mode"
                   : NULL;
    if (settings->covariance || settings->state_count != STATE_COUNT)
        return "the adaptive mode takes no covariance and no codebook";
    if (divisor == 0 || settings->antenna_count % divisor != 0)
        return "the array's rows and polarizations must divide its antennas";

    const struct layout layout = layout_of(settings);
    if (layout.budget > MAX_BUDGET_RATE * layout.subband_count * layout.antenna_count)
        return "the budget must be at most " AS_TEXT(
            MAX_BUDGET_RATE) " bits for each antenna of each subband";
    if (layout.budget < MIN_BLOCK_BITS * layout.block_count)
        return "the budget must be at least " AS_TEXT(
            MIN_BLOCK_BITS) " bits for each block of up to 32 subbands and 1,024 weights; raise "
                            "it, or group the subbands";
    return NULL;
}

const char *ntcq_check_settings(const struct ntcq_settings *settings)
{
    if (settings->antenna_count < NTCQ_MIN_ANTENNAS || settings->antenna_count > NTCQ_MAX_ANTENNAS)
        return "antennas must be from " AS_TEXT(NTCQ_MIN_ANTENNAS) " to " AS_TEXT(
            NTCQ_MAX_ANTENNAS);
    if (settings->subband_count < 1 || settings->subband_count > NTCQ_MAX_SUBBANDS)
        return "subbands must be from 1 to " AS_TEXT(NTCQ_MAX_SUBBANDS);
    if (settings->state_count != STATE_COUNT && settings->state_count != 16 &&
        settings->state_count != 64 && settings->state_count != 256)
        return "states must be 8 for the paper's codebook, or 16, 64 or 256 for a trained one";
    if (settings->bits < 1 || settings->bits > most_bits(settings))
        return "bits per antenna must be from 1 to 3 with the paper's codebook, and otherwise to 6";
    if ((unsigned)settings->mode > NTCQ_MODE_ADAPTIVE)
        return "the mode must be memoryless, differential or adaptive";
    if ((unsigned)settings->start > NTCQ_START_TAILBITING)
        return "the start must be free, zero, pinned or tailbiting";
    if (settings->covariance && settings->covariance->antenna_count != settings->antenna_count)
        return "the covariance matrix must have a row for each antenna";
    if (settings->phase_count < 1 || settings->phase_count > NTCQ_MAX_PHASES)
        return "phases must be from 1 to " AS_TEXT(NTCQ_MAX_PHASES);
    if (settings->scale_count < 1 || settings->scale_count > NTCQ_MAX_SCALES)
        return "scales must be from 1 to " AS_TEXT(NTCQ_MAX_SCALES);
    for (size_t i = 0; i < sizeof settings->reserved / sizeof *settings->reserved; i++)
        if (settings->reserved[i] != 0)
            return "the reserved fields must be zero; start from ntcq_default_settings()";
    if (!search_find_kernel(settings->kernel))
        return "the kernel must be one that this CPU runs; auto picks the fastest";
    const char *fault = check_adaptive(settings);
    return fault ? fault : check_differential(settings);
}

bool settings_agree(const struct ntcq_settings *a, const struct ntcq_settings *b)
{
    return a->antenna_count == b->antenna_count && a->subband_count == b->subband_count &&
           a->bits == b->bits && a->mode == b->mode && a->budget == b->budget &&
           a->row_count == b->row_count && a->polarization_count == b->polarization_count &&
           a->state_count == b->state_count && a->start == b->start &&
           a->covariance == b->covariance && a->eta == b->eta &&
           a->refresh_bits == b->refresh_bits && a->weight_bits == b->weight_bits &&
           a->phase_bits == b->phase_bits;
}

const char *ntcq_status_text(enum ntcq_status status)
{
    switch (status) {
    case NTCQ_OK:
        return "no error";
    case NTCQ_SKIPPED:
        return "the estimate is all zero, or holds NaN or Inf";
    case NTCQ_BAD_SETTINGS:
        return "the settings are not usable";
    case NTCQ_NO_MEMORY:
        return "out of memory";
    case NTCQ_TRUNCATED:
        return "the bits end inside a report";
    case NTCQ_NO_STATE:
        return "a differential report has no earlier beam to correct";
    case NTCQ_NOT_HERMITIAN:
        return "the matrix is not Hermitian, or holds NaN or Inf";
    case NTCQ_INDEFINITE:
        return "the matrix is zero or indefinite, and a covariance has no negative eigenvalue";
    }
    return "unknown status";
}
