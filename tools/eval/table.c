/* The results as rows of a table, in aligned text or in CSV. */
#include <math.h>
#include <string.h>

#include "output.h"
#include "runtime/log.h"

#define MAX_COLUMNS 20
#define TEXT_WIDTH  16 /* of the value and the method */
#define LEAST_WIDTH 8

struct entry {
    const char *name;
    int decimals;
    double value;
};

struct row {
    size_t count;
    struct entry cells[MAX_COLUMNS];
};

static void add(struct row *row, const char *name, int decimals, double value)
{
    row->cells[row->count++] = (struct entry){name, decimals, value};
}

/* Only the codec's reports cross the link, so a baseline has no cells for that. */
static struct row row_of(const struct results *results, struct method_results method, bool is_codec)
{
    const struct feedback_counts *counts = &results->measurement.feedback;
    const double own = is_codec ? 1 : NAN;
    struct row row = {0};

    add(&row, "bits_per_report", 1, method.bits_per_report);
    add(&row, "power_share", 4, method.power_share);
    add(&row, "share_db", 3, in_decibels(method.power_share));
    add(&row, "subcarrier_share", 4, method.subcarrier_share);
    add(&row, "mean_j", 4, method.mean_j);
    if (results->shows_layers)
        add(&row, "rate_20db", 2,
            results_rate(method, results_layer_count(results), POINT_AT_20_DB));
    if (results->shows_lead)
        add(&row, "ahead_frames", 2, mean_of(results->measurement.ahead));
    if (results->plan.has_link) {
        add(&row, "delivered", 4, own * results_per_report(results, counts->beams));
        add(&row, "uplink_bytes", 1, own * results_per_report(results, counts->uplink_bytes));
    }
    if (results->plan.has_sum_rate)
        add(&row, "zf_rate_20db", 2,
            results_sum_rate(&method.sums->sum_rates, NTCQ_ZF, POINT_AT_20_DB));
    add(&row, "sgcs", 4, method.sgcs);
    if (results->plan.user_count > 1)
        add(&row, "share_margin", 4, values_margin(method.users.share));
    if (results->plan.has_sum_rate) {
        add(&row, "sum_rate", 2, method.sum_rate);
        add(&row, "fair_rate", 2, method.fair_rate);
        add(&row, "quality_bits", 0, results_quality_bits(results));
        add(&row, "streams", 1, mean_of(method.sums->service.streams));
    }
    if (results->plan.has_link) {
        add(&row, "thinned", 0, own * (double)counts->thinned);
        add(&row, "overflowed", 0, own * (double)counts->overflowed);
    }
    return row;
}

static void print_label(struct table_part part, const char *first, const char *second)
{
    if (first && part.is_csv)
        printf("%s,", first);
    else if (first)
        printf("%-*s  ", TEXT_WIDTH, first);
    printf("%-*s", part.is_csv ? 0 : TEXT_WIDTH, second);
}

/* Prints what goes before a cell, and returns the width to give that. */
static int begin_cell(struct table_part part, const struct entry *cell)
{
    fputs(part.is_csv ? "," : "  ", stdout);
    return part.is_csv ? 0 : (int)fmax((double)strlen(cell->name), LEAST_WIDTH);
}

static void print_header(struct table_part part, struct row row)
{
    print_label(part, part.option, "method");
    for (const struct entry *cell = row.cells; cell < row.cells + row.count; cell++)
        printf("%*s", begin_cell(part, cell), cell->name);
    putchar('\n');
}

static void print_row(struct table_part part, const char *method, struct row row)
{
    print_label(part, part.value, method);
    for (const struct entry *cell = row.cells; cell < row.cells + row.count; cell++) {
        const int width = begin_cell(part, cell);

        if (isfinite(cell->value))
            printf("%*.*f", width, cell->decimals + (part.is_csv ? 2 : 0), cell->value);
        else
            printf("%*s", width, part.is_csv ? "" : "-");
    }
    putchar('\n');
}

void print_table(const struct results *results, struct table_part part)
{
    struct method_results method = results_of_codec(results);
    const struct row codec = row_of(results, method, true);

    if (part.has_header && !results->plan.has_truth)
        log_info("with no --truth, the shares are taken on the estimates");
    if (results_rounding(results).text[0])
        log_info("%s", results_rounding(results).text);
    if (part.has_remarks)
        print_remarks(results, stderr);
    if (part.has_header)
        print_header(part, codec);
    print_row(part, method.name, codec);
    for (size_t i = METHOD_FIRST_BASELINE; i < METHOD_COUNT; i++)
        if (results_of_method(results, i, &method))
            print_row(part, method.name, row_of(results, method, false));
    fflush(stdout);
}
