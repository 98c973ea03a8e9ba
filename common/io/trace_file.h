/* Writes a known number of frames as .npy, as .mat or, for "-" and raw extensions, bare. */
#ifndef IO_TRACE_FILE_H
#define IO_TRACE_FILE_H

#include "frame_shape.h"
#include "io/mat_writer.h"

/* Complex64 frames of subband, rx, antenna; or with an rx_count of 0, of subband, layer, antenna.
 * A single layer has no axis, and then a single subband has none either. */
struct array trace_array(uint64_t frame_count, struct frame_shape shape, size_t rx_count);

/* Of real numbers. */
struct array table_array(uint64_t row_count, size_t column_count, enum number_type type);

struct trace_file {
    struct output_file output;
    size_t frame_size;
    struct mat_writer *mat; /* NULL in the other formats */
};

/* The array's first axis is the frames'. `variable` is its name in a .mat file. Call
 * trace_file_close() even if this fails. */
bool trace_file_open(struct trace_file *file, const char *path, const char *variable,
                     struct array array, struct error *error);

bool trace_file_write(struct trace_file *file, const void *frame, struct error *error);

/* After the last frame, puts the file in place. */
bool trace_file_commit(struct trace_file *file, struct error *error);

/* Drops what was not committed. Safe on a zeroed struct. */
void trace_file_close(struct trace_file *file);

#endif
