/* Words the codec's settings. */
#include "cli/settings_text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "runtime/error.h"

const char *const start_names[] = {"free", "zero", "pinned", "tailbiting", NULL};

PRINTF_LIKE(2) static void append(struct settings_text *result, const char *format, ...)
{
    const size_t used = strlen(result->text);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(result->text + used, sizeof result->text - used, format, arguments);
    va_end(arguments);
}

struct settings_text settings_text(const struct ntcq_settings *settings)
{
    const unsigned rows = settings->row_count;
    const unsigned polarizations = settings->polarization_count;
    struct settings_text result = {""};

    if (settings->subband_count > 1)
        append(&result, "%u subbands of ", settings->subband_count);
    append(&result, "%u antennas", settings->antenna_count);
    if (rows * polarizations > 1)
        append(&result, " as %ux%ux%u", rows, settings->antenna_count / rows / polarizations,
               polarizations);
    if (settings->layer_count > 1)
        append(&result, ", %u layers", settings->layer_count);
    if (settings->budget)
        append(&result, ", %u bits a report", settings->budget);
    else
        append(&result, ", %u bit%s", settings->bits, settings->bits == 1 ? "" : "s");
    if (settings->refresh_bits)
        append(&result, " (%u to refresh)", settings->refresh_bits);
    append(&result, ", %s", mode_names[settings->mode]);
    if (mode_of(settings)->takes_eta)
        append(&result, " with eta %g", settings->eta);
    if (settings->state_count != PAPER_STATES)
        append(&result, ", trained with %u states", settings->state_count);
    if (mode_of(settings)->takes_codebook)
        append(&result, ", start %s%s", start_names[settings->start],
               settings->covariance ? ", spatial" : "");
    else if (settings->covariance)
        append(&result, " with a mixture");
    return result;
}
