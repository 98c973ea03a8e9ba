/* MATLAB stores all the real parts before the imaginary ones, with the frames varying fastest. So
 * frames are gathered in blocks, and each block adds a run to every column. libmatio would need the
 * whole array in memory. */
#include "io/mat_writer.h"

#include <matio.h>
#include <stdlib.h>
#include <string.h>

#include "base/sizes.h"
#include "io/mat_format.h"

#define BLOCK_BYTES (16 << 20)
#define MAX_SIZE    (INT32_MAX - 1024) /* of the numbers; a variable must be under 2 GiB */

struct mat_writer {
    struct output_file *file;
    struct array array;
    size_t column_count, part_count;
    uint64_t part_at[2]; /* in the file */
    size_t block_frames, held_count;
    uint64_t written_count;
    float block[]; /* a run of block_frames for each number in a frame */
};

static bool write_tag(struct output_file *file, enum matio_types type, uint64_t size,
                      struct error *error)
{
    const uint32_t tag[] = {type, (uint32_t)size};

    return output_file_write(file, tag, sizeof tag, error);
}

static bool write_element(struct output_file *file, enum matio_types type, const void *bytes,
                          size_t size, struct error *error)
{
    return write_tag(file, type, size, error) && output_file_write(file, bytes, size, error) &&
           output_file_write(file, &(uint64_t){0}, mat_padded(size) - size, error);
}

static bool write_head(struct mat_writer *writer, const char *variable, struct error *error)
{
    const struct array *array = &writer->array;
    const uint64_t part_size = array->shape[0] * writer->column_count * sizeof(float);
    const uint64_t part_room = MAT_TAG_SIZE + mat_padded(part_size);
    const uint32_t flags[] = {MAT_C_SINGLE | (array->part_stride ? MAT_F_COMPLEX : 0), 0};
    struct output_file *file = writer->file;
    int32_t shape[MAX_AXES];
    const size_t shape_size = array->axis_count * sizeof *shape;
    const uint64_t about_size =
        3 * MAT_TAG_SIZE + sizeof flags + mat_padded(shape_size) + mat_padded(strlen(variable));
    char header[MAT_HEADER_SIZE + 1];

    for (size_t i = 0; i < array->axis_count; i++)
        shape[i] = (int32_t)array->shape[i];
    snprintf(header, sizeof header, "%-*s%c\1IM", MAT_VERSION_AT,
             MAT_MAGIC "5.0 MAT-file, written by ntcq", 0);

    bool is_written =
        output_file_write(file, header, MAT_HEADER_SIZE, error) &&
        write_tag(file, MAT_T_MATRIX, about_size + writer->part_count * part_room, error) &&
        write_element(file, MAT_T_UINT32, flags, sizeof flags, error) &&
        write_element(file, MAT_T_INT32, shape, shape_size, error) &&
        write_element(file, MAT_T_INT8, variable, strlen(variable), error);
    for (size_t i = 0; is_written && i < writer->part_count; i++) {
        writer->part_at[i] = MAT_HEADER_SIZE + 2 * MAT_TAG_SIZE + about_size + i * part_room;
        is_written =
            write_tag(file, MAT_T_SINGLE, part_size, error) &&
            output_file_seek(file, writer->part_at[i] + part_size, error) &&
            output_file_write(file, &(uint64_t){0}, mat_padded(part_size) - part_size, error);
    }
    return is_written;
}

struct mat_writer *mat_writer_create(struct output_file *file, const char *variable,
                                     const struct array *array, struct error *error)
{
    const size_t frame_size = array->stride[0];
    const size_t block_frames = fewer(array->shape[0], 1 + BLOCK_BYTES / frame_size);

    if (array_size(array) > MAX_SIZE) {
        reject(error, "%s: the array takes %.3g GiB, and a .mat file holds 2; write .npy or .cf32",
               file->name, array_size(array) / (1 << 30));
        return NULL;
    }

    struct mat_writer *writer = malloc(sizeof *writer + block_frames * frame_size);
    if (!writer) {
        fail(error, "out of memory");
        return NULL;
    }
    *writer = (struct mat_writer){file, *array, frame_size / array->entry_size,
                                  array->entry_size / sizeof(float), .block_frames = block_frames};
    if (write_head(writer, variable, error))
        return writer;
    free(writer);
    return NULL;
}

/* From MATLAB's order, in which a frame's first axis varies fastest, to ours. */
static size_t entry_of_column(const struct array *array, size_t column)
{
    size_t place = 0;

    for (size_t i = 1; i < array->axis_count; column /= array->shape[i++])
        place += column % array->shape[i] * array->stride[i];
    return place / array->entry_size;
}

static bool write_block(struct mat_writer *writer, struct error *error)
{
    for (size_t part = 0; part < writer->part_count; part++) {
        for (size_t column = 0; column < writer->column_count; column++) {
            const size_t run = entry_of_column(&writer->array, column) * writer->part_count + part;
            const uint64_t first = column * writer->array.shape[0] + writer->written_count;

            if (!output_file_seek(writer->file, writer->part_at[part] + first * sizeof(float),
                                  error) ||
                !output_file_write(writer->file, writer->block + run * writer->block_frames,
                                   writer->held_count * sizeof(float), error))
                return false;
        }
    }
    writer->written_count += writer->held_count;
    writer->held_count = 0;
    return true;
}

bool mat_writer_add(struct mat_writer *writer, const float *frame, struct error *error)
{
    for (size_t i = 0; i < writer->column_count * writer->part_count; i++)
        writer->block[i * writer->block_frames + writer->held_count] = frame[i];
    writer->held_count++;
    return (writer->held_count < writer->block_frames &&
            writer->written_count + writer->held_count < writer->array.shape[0]) ||
           write_block(writer, error);
}
