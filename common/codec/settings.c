/* Default settings, and the limits that all modes share. */
#include "forecasts/forecasts.h"
#include "layers/layers.h"
#include "ntcq_private.h"
#include "trellis/kernel.h"

struct ntcq_settings ntcq_default_settings(unsigned antenna_count)
{
    return (struct ntcq_settings){
        .antenna_count = antenna_count,
        .subband_count = 1,
        .bits = 2,
        .mode = NTCQ_MODE_ADAPTIVE,
        .row_count = 1,
        .polarization_count = 1,
        .state_count = PAPER_STATES,
        .start = NTCQ_START_FREE,
        .eta = 0.9881,
        .weight_bits = 1,
        .phase_bits = 3,
        .phase_count = 16,
        .scale_count = 1,
        .kernel = NTCQ_KERNEL_AUTO,
        .layer_count = 1,
        .forecast_count = 1,
    };
}

static const char *check_reports(const struct ntcq_settings *settings)
{
    if (settings->antenna_count < NTCQ_MIN_ANTENNAS || settings->antenna_count > NTCQ_MAX_ANTENNAS)
        return ANTENNAS_LIMIT_TEXT;
    if (settings->subband_count < 1 || settings->subband_count > NTCQ_MAX_SUBBANDS)
        return "subbands must be from 1 to " AS_TEXT(NTCQ_MAX_SUBBANDS);
    if (settings->layer_count > NTCQ_MAX_LAYERS || settings->layer_count > settings->antenna_count)
        return LAYERS_LIMIT_TEXT;
    if (settings->state_count != PAPER_STATES && settings->state_count != 16 &&
        settings->state_count != 64 && settings->state_count != 256)
        return "states must be 8 for the paper's codebook, or 16, 64 or 256 for a trained one";
    if (settings->bits < 1 || settings->bits > NTCQ_MAX_BITS)
        return BITS_LIMIT_TEXT;
    if (!mode_of(settings))
        return "the mode must be memoryless, differential or adaptive";
    if ((unsigned)settings->start > NTCQ_START_TAILBITING)
        return "the start must be free, zero, pinned or tailbiting";
    if (!(settings->eta >= 0 && settings->eta <= 1))
        return "eta must be from 0 to 1";
    if (settings->refresh_bits && !mode_of(settings)->takes_eta)
        return "refresh bits need the differential mode";
    if (settings->weight_bits > NTCQ_MAX_WEIGHT_BITS)
        return "weight bits must be from 0 to " AS_TEXT(NTCQ_MAX_WEIGHT_BITS);
    if (settings->phase_bits > NTCQ_MAX_PHASE_BITS)
        return "phase bits must be from 0 to " AS_TEXT(NTCQ_MAX_PHASE_BITS);
    for (size_t i = 0; i < sizeof settings->reserved / sizeof *settings->reserved; i++)
        if (settings->reserved[i] != 0)
            return "the reserved fields must be zero; start from ntcq_default_settings()";
    return NULL;
}

static const char *check_knowledge(const struct ntcq_settings *settings)
{
    if ((unsigned)settings->prior > NTCQ_PRIOR_STANDARD)
        return "the prior must be none or standard";
    if (settings->fft_order > 1)
        return FFT_ORDER_LIMIT_TEXT;
    if ((settings->prior != NTCQ_PRIOR_NONE || settings->fft_order) &&
        settings->mode != NTCQ_MODE_ADAPTIVE)
        return "a prior and an order of the subbands are for the adaptive mode";
    return NULL;
}

static const char *check_search(const struct ntcq_settings *settings)
{
    if (settings->phase_count < 1 || settings->phase_count > NTCQ_MAX_PHASES)
        return "phases must be from 1 to " AS_TEXT(NTCQ_MAX_PHASES);
    if (settings->scale_count < 1 || settings->scale_count > NTCQ_MAX_SCALES)
        return "scales must be from 1 to " AS_TEXT(NTCQ_MAX_SCALES);
    if ((unsigned)settings->effort > NTCQ_EFFORT_BEST)
        return "the effort must be fast, normal or best";
    if (!kernel_find(settings->kernel))
        return "the kernel must be one that this CPU runs; auto picks the fastest";
    return NULL;
}

/* For settings that are otherwise valid. */
static const char *check_forecasts(const struct ntcq_settings *settings)
{
    if (most_forecasts(settings) == 1)
        return NULL;
    if (settings->forecast_count > NTCQ_MAX_FORECASTS)
        return "forecasts must be from 1 to " AS_TEXT(NTCQ_MAX_FORECASTS);
    if (!mode_of(settings)->budget_range)
        return "several forecasts in a report need the adaptive mode";
    if (budget_of(settings) < forecasts_least_budget(settings))
        return "the budget is too small for so many forecasts: each takes the least that a report "
               "may have, and a bit";
    return NULL;
}

const char *ntcq_check_settings(const struct ntcq_settings *settings)
{
    const char *fault = check_reports(settings);

    fault = fault ? fault : check_knowledge(settings);
    fault = fault ? fault : check_search(settings);
    if (fault)
        return fault;
    fault =
        settings->layer_count > 1 ? layered_check(settings) : mode_of(settings)->check(settings);
    return fault ? fault : check_forecasts(settings);
}

struct budget_range report_budget_range(const struct ntcq_settings *settings)
{
    if (!mode_of(settings)->budget_range)
        return (struct budget_range){0};

    const size_t most = forecast_budget_range(settings).most;
    return (struct budget_range){forecasts_least_budget(settings),
                                 budget_of(settings) > most ? budget_of(settings) : most};
}

bool settings_agree(const struct ntcq_settings *a, const struct ntcq_settings *b)
{
    return shapes_match(shape_of(a), shape_of(b)) && a->bits == b->bits && a->mode == b->mode &&
           most_forecasts(a) == most_forecasts(b) && mode_of(a)->agree(a, b);
}

size_t ntcq_max_report_bytes(const struct ntcq_settings *settings)
{
    const size_t bit_count = settings->layer_count > 1
                                 ? layered_max_report_bits(settings)
                                 : mode_of(settings)->max_report_bits(settings);

    return (bit_count + 7) / 8;
}
