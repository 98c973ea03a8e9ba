/* Codes a chain of reports ahead of time. */
#include "link/canned.h"

#include <stdlib.h>

#include "link/pieces.h"

bool canned_reports_init(struct canned_reports *canned, const struct ntcq_settings *settings,
                         size_t capacity)
{
    /* The zeros after a report pad its last piece, should it be split. */
    *canned =
        (struct canned_reports){.report_size = ntcq_max_report_bytes(settings) + MAX_OWN_PIECES};
    canned->reports = calloc(capacity, sizeof *canned->reports);
    canned->bytes = calloc(capacity, canned->report_size);
    return canned->reports && canned->bytes &&
           ntcq_encoder_create(settings, &canned->encoder) == NTCQ_OK;
}

void canned_reports_free(struct canned_reports *canned)
{
    ntcq_encoder_destroy(canned->encoder);
    free(canned->reports);
    free(canned->bytes);
}

void canned_reports_add(struct canned_reports *canned, const ntcq_complex *estimate)
{
    wire_report *report = &canned->reports[canned->count];
    struct ntcq_outcome outcome;

    ntcq__wire__report__init(report);
    report->bits.data = canned->bytes + canned->count * canned->report_size;
    canned->count += report_encode(canned->encoder, estimate, report, &outcome);
}
