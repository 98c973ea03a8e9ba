/* A chain of reports that is coded once, for any number of UEs to send at no cost in coding. */
#ifndef LINK_TAPE_H
#define LINK_TAPE_H

#include "link/message.h"

/* The first report stands alone, and each other follows the one before. */
struct link_tape {
    ntcq_encoder *encoder;
    size_t report_size; /* the room that each has */
    size_t count;
    wire_report *reports; /* with all that describes the estimate */
    uint8_t *bytes;
};

/* Makes room for so many reports. Free the tape even if this fails. */
bool link_tape_init(struct link_tape *tape, const struct ntcq_settings *settings, size_t capacity);
void link_tape_free(struct link_tape *tape);

/* Adds the estimate's report, unless it is skipped. */
void link_tape_record(struct link_tape *tape, const ntcq_complex *estimate);

#endif
