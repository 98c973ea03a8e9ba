/* Writes a file of frames in the format that its name calls for. */
#include "io/trace_file.h"

#include <stdlib.h>
#include <string.h>

#include "io/npy.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "frames are written as they lie");

struct array trace_array(uint64_t frame_count, struct frame_shape shape, size_t rx_count)
{
    const bool has_vectors = rx_count > 0 || shape.layer_count > 1;
    struct array array = {1, {frame_count}};

    if (has_vectors || shape.subband_count > 1)
        array.shape[array.axis_count++] = shape.subband_count;
    if (has_vectors)
        array.shape[array.axis_count++] = rx_count ? rx_count : shape.layer_count;
    array.shape[array.axis_count++] = shape.antenna_count;
    array_lay_out(&array, true);
    return array;
}

struct array table_array(uint64_t row_count, size_t column_count, enum number_type type)
{
    struct array array = {2, {row_count, column_count}, .format.type = type};

    array_lay_out(&array, false);
    return array;
}

static bool names_raw_samples(const char *path)
{
    static const char *const extensions[] = {".cf32", ".fc32", ".c64", ".cfile",
                                             ".raw",  ".bin",  ".dat"};

    for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++)
        if (path_has_extension(path, extensions[i]))
            return true;
    return strcmp(path, "-") == 0 || strncmp(path, "/dev/", strlen("/dev/")) == 0;
}

bool trace_file_open(struct trace_file *file, const char *path, const char *variable,
                     struct array array, struct error *error)
{
    const bool is_npy = path_has_extension(path, ".npy");
    const bool is_mat = path_has_extension(path, ".mat");
    uint8_t header[NPY_HEADER_SIZE];

    *file = (struct trace_file){.frame_size = array.stride[0]};
    if (!is_npy && !is_mat && !names_raw_samples(path))
        return reject(error, "%s: end the name in .npy, .mat, or .cf32 for raw complex64", path);
    if (!output_file_open(&file->output, path, error) ||
        !output_file_check_room(&file->output, array.shape[0], file->frame_size, error))
        return false;
    if (is_mat)
        return (file->mat = mat_writer_create(&file->output, variable, &array, error)) != NULL;
    npy_format_header(header, &array);
    return !is_npy || output_file_write(&file->output, header, sizeof header, error);
}

bool trace_file_write(struct trace_file *file, const void *frame, struct error *error)
{
    return file->mat ? mat_writer_add(file->mat, frame, error)
                     : output_file_write(&file->output, frame, file->frame_size, error);
}

bool trace_file_commit(struct trace_file *file, struct error *error)
{
    return output_file_commit(&file->output, error);
}

void trace_file_close(struct trace_file *file)
{
    output_file_close(&file->output);
    free(file->mat);
    file->mat = NULL;
}
