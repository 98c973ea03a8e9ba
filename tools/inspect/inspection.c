/* Opens a file again and again, each time with the options that the last attempt suggested. */
#include "inspection.h"

#include <stdio.h>
#include <string.h>

#include "cli/input_options.h"

#define MAX_ATTEMPTS 4 /* the variable, the axes, a layer axis and the bins each take one */

static void try_to_open(struct attempt *attempt, struct source_config config)
{
    source_close(&attempt->source);
    attempt->refusal = (struct error){0};
    config.takes_users = config.only_checks = config.is_inspected = config.is_quiet = true;
    open_trace(&attempt->source, config, &attempt->refusal);
}

/* Returns whether there was a value to suggest. */
static bool suggest(struct inspection *inspection, const char *option, const char *value,
                    const char **field)
{
    struct suggestion *suggestion = inspection->suggestions;

    if (!value[0])
        return false;
    while (suggestion->option && strcmp(suggestion->option, option) != 0)
        suggestion++;
    suggestion->option = option;
    snprintf(suggestion->value.text, sizeof suggestion->value.text, "%s", value);
    *field = suggestion->value.text;
    return true;
}

/* Bins mean nothing while the axes are in doubt. */
static bool follow(struct inspection *inspection, const struct findings *findings,
                   struct source_config *config)
{
    return findings &&
           (suggest(inspection, "--variable", findings->likely_variable, &config->variable) ||
            suggest(inspection, "--axes", findings->likely_axes.text, &config->frame.axes) ||
            suggest(inspection, "--subcarriers", bins_text(&findings->likely_bins).text,
                    &config->frame.used_bins));
}

bool inspection_open(struct inspection *inspection, struct source_config config,
                     struct error *error)
{
    const struct attempt *given = &inspection->given;

    try_to_open(&inspection->given, config);

    const struct findings *findings = given->source.findings;
    if (given->source.is_stream)
        return reject(error, "%s is a stream, and only a file can be inspected",
                      given->source.name);
    if (!attempt_is_read(given) &&
        !(findings && (findings->has_array || findings->listing.count))) {
        *error = given->refusal;
        return false;
    }
    for (int i = 0; i < MAX_ATTEMPTS && follow(inspection, findings, &config); i++) {
        try_to_open(&inspection->suggested, config);
        findings = inspection->suggested.source.findings;
    }
    if (!attempt_is_read(&inspection->suggested))
        inspection->suggestions[0].option = NULL;
    return true;
}

void inspection_close(struct inspection *inspection)
{
    source_close(&inspection->given.source);
    source_close(&inspection->suggested.source);
}

struct bin_set attempt_unused_bins(const struct attempt *attempt)
{
    const struct findings *findings = attempt->source.findings;
    struct bin_set unused = findings->empty_bins;

    for (size_t bin = 0; bin < attempt->source.frame.subcarrier_count; bin++)
        if (bins_have(&findings->junk_bins, bin))
            bins_add(&unused, bin);
    return unused;
}
