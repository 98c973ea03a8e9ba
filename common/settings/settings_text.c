/* Words the codec's settings. */
#include "settings/settings_text.h"

#include "base/text.h"

const char *const start_names[] = {"free", "zero", "pinned", "tailbiting", NULL};

struct settings_text settings_text(const struct ntcq_settings *settings)
{
    const unsigned rows = settings->row_count;
    const unsigned polarizations = settings->polarization_count;
    struct settings_text result = {""};

    if (settings->subband_count > 1)
        TEXT_APPEND(result.text, "%u subbands of ", settings->subband_count);
    TEXT_APPEND(result.text, "%u antennas", settings->antenna_count);
    if (rows * polarizations > 1)
        TEXT_APPEND(result.text, " as %ux%ux%u", rows,
                    settings->antenna_count / rows / polarizations, polarizations);
    if (settings->fft_order)
        TEXT_APPEND(result.text, ", in an FFT's order");
    if (settings->layer_count > 1)
        TEXT_APPEND(result.text, ", %u layers", settings->layer_count);
    if (settings->forecast_count > 1)
        TEXT_APPEND(result.text, ", up to %u forecasts", settings->forecast_count);
    if (settings->budget)
        TEXT_APPEND(result.text, ", %u bits a report", settings->budget);
    else
        TEXT_APPEND(result.text, ", %u bit%s", settings->bits, plural(settings->bits));
    if (settings->refresh_bits)
        TEXT_APPEND(result.text, " (%u to refresh)", settings->refresh_bits);
    TEXT_APPEND(result.text, ", %s", mode_names[settings->mode]);
    if (mode_of(settings)->takes_eta)
        TEXT_APPEND(result.text, " with eta %g", settings->eta);
    if (settings->state_count != PAPER_STATES)
        TEXT_APPEND(result.text, ", trained with %u states", settings->state_count);
    if (mode_of(settings)->takes_codebook)
        TEXT_APPEND(result.text, ", start %s%s", start_names[settings->start],
                    settings->covariance ? ", spatial" : "");
    else if (settings->covariance)
        TEXT_APPEND(result.text, " with a mixture");
    return result;
}
