/* A meter, and a ring of what it has read. */
#include "eval/qualities.h"

#include <stdlib.h>

#define SPARE_FRAMES                                                                               \
    1024 /* beyond the delay; a report that is later still gets a newer quality                    \
          */

bool qualities_open(struct qualities *self, const struct plan *plan, const struct frame *input)
{
    const struct ntcq_matrix_settings matrix = frame_matrix(input);

    self->count = SPARE_FRAMES + (size_t)plan->delay_frames;
    self->packed = calloc(self->count, sizeof *self->packed);
    return self->packed && ntcq_meter_create(&matrix, &self->meter) != NTCQ_NO_MEMORY;
}

void qualities_close(struct qualities *self)
{
    ntcq_meter_destroy(self->meter);
    free(self->packed);
}

void qualities_add(struct qualities *self, uint64_t frame, const struct frame *input,
                   const ntcq_complex *beams)
{
    if (!self->meter)
        return;
    if (input->number == 0)
        ntcq_meter_reset(self->meter);
    ntcq_measure(self->meter, input->vectors, frame_entry_count(input), beams,
                 shape_weights(input->shape));

    const struct ntcq_quality quality = ntcq_meter_quality(self->meter);
    self->packed[frame % self->count] =
        ntcq_quality_pack(&quality, (unsigned)input->shape.layer_count);
}
