/* An inspection for people to read. */
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "inspection.h"
#include "io/source/reading.h"
#include "runtime/safe_text.h"

/* What a shell takes as it is. */
#define PLAIN "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_,./-"

void print_line(const char *label, const char *format, ...)
{
    char line[2048];
    va_list values;

    va_start(values, format);
    vsnprintf(line, sizeof line, format, values);
    va_end(values);
    make_text_safe(line);
    printf("%-12s %s\n", label, line);
}

static void print_contents(const struct source *source)
{
    const struct findings *findings = source->findings;
    const struct listing *listing = &findings->listing;

    print_line("file", "%s is %s", source->name, findings->format);
    if (listing->count == 0 && findings->has_array)
        print_line("holds", "%s %s", findings->type, array_shape_text(&findings->array).text);
    for (size_t i = 0; i < listing->count; i++) {
        const struct listed_array *variable = &listing->arrays[i];
        const bool has_shape = !variable->fault[0] || variable->array.axis_count > 0;

        print_line(i ? "" : "holds", "'%s': %s%s%s%s%s", variable->name, variable->type,
                   has_shape ? " " : "", has_shape ? array_shape_text(&variable->array).text : "",
                   variable->fault[0] ? ", which " : "", variable->fault);
    }
    if (listing->is_incomplete)
        print_line("", "and more");
}

static void print_attempt(const struct attempt *attempt, const char *label)
{
    const struct findings *findings = attempt->source.findings;

    if (attempt_is_read(attempt))
        print_line(label, "%s", reading_text(&attempt->source).text);
    else
        print_line("refused", "%s", attempt->refusal.text);
    for (size_t i = 0; i < findings->doubt_count; i++)
        print_line("warning", "%s", findings->doubts[i].text);
}

static void print_options(const struct inspection *inspection)
{
    char line[2048] = "";

    for (const struct suggestion *next = inspection->suggestions; next->option; next++) {
        const char *value = next->value.text;
        const char *quote = value[strspn(value, PLAIN)] ? "'" : "";

        TEXT_APPEND(line, "%s%s %s", line[0] ? " " : "", next->option, quote);
        for (; *value; value++)
            TEXT_APPEND(line, *value == '\'' ? "'\\'%c" : "%c", *value);
        TEXT_APPEND(line, "%s", quote);
    }
    if (line[0]) {
        print_line("options", "%s", line);
        print_attempt(&inspection->suggested, "then read as");
    } else if (attempt_is_read(&inspection->given)) {
        print_line("options", "none to add");
    }
}

static void print_axes(const struct findings *findings)
{
    const struct axes *axes = &findings->axes;

    if (axes->array.axis_count > 0)
        printf("\naxis  length  role     correlation of neighbours\n");
    for (size_t i = 0; i < axes->array.axis_count; i++) {
        const double correlation = findings->likeness[i].any_phase;

        if (axes->array.shape[i] == 1)
            continue;
        printf("%4zu  %6" PRIu64 "  %-7s", i + 1, axes->array.shape[i],
               axes->roles[i] == AXIS_NONE ? "?" : role_names[axes->roles[i]]);
        printf(isnan(correlation) ? "  -\n" : "  %.2f\n", correlation);
    }
}

void inspection_print_text(const struct inspection *inspection)
{
    const struct attempt *best = inspection_best(inspection);
    const struct bin_set unused = attempt_unused_bins(best);

    print_contents(&inspection->given.source);
    print_attempt(&inspection->given, "read as");
    print_options(inspection);
    if (attempt_is_read(best) && best->source.frame.subcarrier_count > 1)
        print_line("unused bins", "%s", bins_are_none(&unused) ? "none" : bins_text(&unused).text);
    print_axes(best->source.findings);
}
