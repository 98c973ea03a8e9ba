/* The users' quality, and the precoder. */
#include "end.h"

bool native_measure(struct end *end, const struct native_batch *batch,
                    struct ntcq_quality *qualities)
{
    struct frame *frame = &end->frame;
    const struct ntcq_matrix_settings matrix = frame_matrix(frame);
    const size_t size = shape_weights(frame->shape);
    const unsigned layer_count = (unsigned)frame->shape.layer_count;

    if (!end->meter && ntcq_meter_create(&matrix, &end->meter) != NTCQ_OK)
        return false;
    for (size_t i = 0; i < batch->frame_count; i++) {
        end_load(end, frame, batch->estimates + i * frame_entry_count(frame));
        ntcq_measure(end->meter, frame->vectors, frame_entry_count(frame), batch->beams + i * size,
                     size);
        qualities[i] = ntcq_meter_quality(end->meter);
        qualities[i] =
            ntcq_quality_unpack(ntcq_quality_pack(&qualities[i], layer_count), layer_count);
    }
    return true;
}

bool native_precode(const struct ntcq_policy *policy, const size_t shape[4],
                    const float complex *beams, float complex *weights, struct ntcq_user *users,
                    struct error *error)
{
    const size_t size = shape[1] * shape[2] * shape[3];
    ntcq_precoder *precoder = NULL;
    enum ntcq_status status = NTCQ_BAD_LENGTH;

    for (size_t i = 0; i < shape[0]; i++) {
        users[i].beams = beams + i * size;
        users[i].weights = weights + i * size;
        users[i].layer_count = (unsigned)shape[2];
    }
    if (size <= UINT32_MAX / NTCQ_MAX_STREAMS && shape[0] <= NTCQ_MAX_STREAMS)
        status = ntcq_precoder_create((unsigned)shape[3], (unsigned)shape[1],
                                      (unsigned)(shape[0] * shape[2]), &precoder);
    if (status == NTCQ_OK)
        status = ntcq_precode(precoder, policy, users, shape[0]);
    ntcq_precoder_destroy(precoder);
    if (status == NTCQ_NO_MEMORY)
        return fail(error, "out of memory");
    return status == NTCQ_OK ||
           reject(
               error,
               "the beams are of %zu users, %zu subbands, %zu layers and %zu antennas. There may "
               "be 1 to %d subbands, %d to %d antennas, 1 to %d layers, and %d layers in all",
               shape[0], shape[1], shape[2], shape[3], NTCQ_MAX_SUBBANDS, NTCQ_MIN_ANTENNAS,
               NTCQ_MAX_ANTENNAS, NTCQ_MAX_LAYERS, NTCQ_MAX_STREAMS);
}
