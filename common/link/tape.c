/* Records a tape. */
#include "link/tape.h"

#include <stdlib.h>

#include "link/pieces.h"

bool link_tape_init(struct link_tape *tape, const struct ntcq_settings *settings, size_t capacity)
{
    /* The zeros after a report pad its last piece, should it be split. */
    *tape = (struct link_tape){.report_size = ntcq_max_report_bytes(settings) + MAX_OWN_PIECES};
    tape->reports = calloc(capacity, sizeof *tape->reports);
    tape->bytes = calloc(capacity, tape->report_size);
    return tape->reports && tape->bytes && ntcq_encoder_create(settings, &tape->encoder) == NTCQ_OK;
}

void link_tape_free(struct link_tape *tape)
{
    ntcq_encoder_destroy(tape->encoder);
    free(tape->reports);
    free(tape->bytes);
}

void link_tape_record(struct link_tape *tape, const ntcq_complex *estimate)
{
    wire_report *report = &tape->reports[tape->count];
    struct ntcq_outcome outcome;

    ntcq__wire__report__init(report);
    report->bits.data = tape->bytes + tape->count * tape->report_size;
    tape->count += report_encode(tape->encoder, estimate, report, &outcome);
}
