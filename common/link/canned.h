/* A chain of reports that is coded once, for any number of UEs to send at no cost in coding. */
#ifndef LINK_CANNED_H
#define LINK_CANNED_H

#include "link/message.h"

/* The first report stands alone, and each other follows the one before. */
struct canned_reports {
    ntcq_encoder *encoder;
    size_t report_size; /* the room that each has */
    size_t count;
    wire_report *reports; /* with all that describes the estimate */
    uint8_t *bytes;
};

/* Makes room for so many reports. Free them even if this fails. */
bool canned_reports_init(struct canned_reports *canned, const struct ntcq_settings *settings,
                         size_t capacity);
void canned_reports_free(struct canned_reports *canned);

/* Adds the estimate's report, unless it is skipped. */
void canned_reports_add(struct canned_reports *canned, const ntcq_complex *estimate);

#endif
