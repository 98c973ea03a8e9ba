/* A chain of reports that is coded once, for any number of UEs to send at no cost in coding. */
#ifndef TOOLS_LOAD_PRERECORDED_H
#define TOOLS_LOAD_PRERECORDED_H

#include "link/report_coder.h"

/* The first report stands alone, and each other follows the one before. */
struct prerecorded {
    ntcq_encoder *encoder;
    size_t report_size; /* the room that each has */
    size_t count;
    wire_report *reports;
    uint8_t *bytes;
};

/* Makes room for so many reports. Free them even if this fails. */
bool prerecorded_init(struct prerecorded *chain, const struct ntcq_settings *settings,
                      size_t capacity);
void prerecorded_free(struct prerecorded *chain);

/* Adds the estimate's report, unless it is skipped. */
void prerecorded_add(struct prerecorded *chain, const ntcq_complex *estimate);

/* Its context is the chain. It ignores the estimates, and starts over after the last report. */
report_coder_maker prerecorded_coder_create;

#endif
