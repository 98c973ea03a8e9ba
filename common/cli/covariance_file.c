/* Reads and writes covariance matrices. */
#include "cli/covariance_file.h"

#include <stdlib.h>
#include <string.h>

#include "cli/mixture_file.h"
#include "io/source/formats.h"
#include "runtime/log.h"

#define SLOW_ANTENNAS 400 /* from here on, preparing a matrix takes seconds */

static bool prepare(struct source *source, ntcq_complex *matrix, ntcq_covariance **covariance,
                    struct error *error)
{
    const size_t count = source->frame.shape.antenna_count;

    for (size_t row = 0; row < count; row++) {
        if (!source_next(source, error))
            return false;
        memcpy(matrix + row * count, source->frame.vectors, count * sizeof *matrix);
    }
    if (count >= SLOW_ANTENNAS)
        log_info("%s: taking the square root of %zu x %zu, which takes a while", source->name,
                 count, count);

    enum ntcq_status status = ntcq_covariance_create(matrix, (unsigned)count, covariance);
    if (status == NTCQ_NO_MEMORY)
        return fail(error, "out of memory");
    if (status != NTCQ_OK)
        return reject(error, "%s: %s; 'ntcq covariance' estimates one from a trace", source->name,
                      ntcq_status_text(status));

    unsigned raised = covariance_raised_count(*covariance);
    if (raised > 0)
        log_info("%s is rank-deficient, or nearly: regularized it by raising %u of %zu eigenvalues "
                 "to 1%% of their mean",
                 source->name, raised, count);
    return true;
}

bool matrix_file_read(const char *path, size_t antenna_count, ntcq_covariance **covariance,
                      struct error *error)
{
    const struct source_config config = {path,
                                         {CONTENT_MATRIX, NTCQ_MIN_ANTENNAS, NTCQ_MAX_ANTENNAS}};
    struct source source;
    ntcq_complex *matrix = NULL;
    bool is_read = source_open(&source, &config, error);
    const size_t count = source.frame.shape.antenna_count;

    if (is_read && antenna_count && count != antenna_count)
        is_read = reject(error, "%s: the matrix is %zu x %zu, and the input has %zu antennas", path,
                         count, count, antenna_count);
    if (is_read) {
        matrix = calloc(count * count, sizeof *matrix);
        is_read =
            matrix ? prepare(&source, matrix, covariance, error) : fail(error, "out of memory");
    }
    free(matrix);
    source_close(&source);
    return is_read;
}

bool covariance_file_read(const char *path, ntcq_covariance **covariance, struct error *error)
{
    return is_mixture_file(path) ? mixture_file_read(path, NULL, covariance, error)
                                 : matrix_file_read(path, 0, covariance, error);
}

bool matrix_file_open(struct trace_file *file, const char *path, size_t antenna_count,
                      struct error *error)
{
    const struct array array =
        trace_array(antenna_count, (struct frame_shape){1, antenna_count, 1}, 0);

    *file = (struct trace_file){0};
    return path_has_extension(path, ".npy")
               ? trace_file_open(file, path, NULL, array, error)
               : reject(error, "%s: a matrix's name must end in .npy", path);
}

bool matrix_file_write(struct trace_file *file, matrix_entry *entry, const void *context,
                       struct error *error)
{
    float complex values[NTCQ_MAX_ANTENNAS];
    const size_t antenna_count = file->frame_size / sizeof *values;

    for (size_t row = 0; row < antenna_count; row++) {
        for (size_t i = 0; i < antenna_count; i++)
            values[i] = (float complex)entry(context, row, i);
        if (!trace_file_write(file, values, error))
            return false;
    }
    return trace_file_commit(file, error);
}
