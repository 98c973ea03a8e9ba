/* Raw little-endian complex samples in a file, and the checks that streams of them share.
 *
 * Any bytes can pass for samples, so what is plainly something else is turned away here.
 */
#include "io/source/raw.h"

#include <inttypes.h>
#include <string.h>

#include "io/npy.h"
#include "io/path.h"
#include "io/source/array.h"
#include "io/source/reader.h"
#include "io/source/text/lines.h"

#define WHAT_IS_READ "files are .npy, .mat, SigMF, text or raw samples, and a pipe is raw samples"

static const char *foreign_content(const uint8_t *bytes, size_t size)
{
    static const char *const magics[][2] = {
        {NPY_MAGIC, "a .npy file, which must be given by its path"},
        {"MATLAB ", "a MAT-file, which must be given by its path"},
        {"\x89HDF\r\n", "an HDF5 file"},
        {"PK\3\4", "a .npz or .zip archive"},
        {"NTCQ\1", "a .ntcq file, which 'ntcq decode' reads"},
    };

    for (size_t i = 0; i < sizeof magics / sizeof *magics; i++)
        if (size >= strlen(magics[i][0]) && memcmp(bytes, magics[i][0], strlen(magics[i][0])) == 0)
            return magics[i][1];

    return looks_like_text(bytes, size) ? "text" : NULL;
}

bool raw_check_content(const struct source *source, enum sample_type type, const uint8_t *bytes,
                       size_t size, struct error *error)
{
    const char *content = foreign_content(bytes, size);

    if (content)
        return reject(error, "%s looks like %s; " WHAT_IS_READ, source->name, content);
    samples_check_look(source->name, type, bytes, size);
    return true;
}

bool raw_find_type(const struct source_config *config, enum sample_type *type, struct error *error)
{
    static const char *const foreign[] = {".h5",  ".npz",  ".json",  ".jsonl", ".gz",
                                          ".wav", ".xlsx", ".sigmf", ".cs8",   ".cu8"};
    static const struct {
        const char *extension;
        enum sample_type type;
    } known[] = {{".cf64", SAMPLES_CF64}, {".fc64", SAMPLES_CF64}, {".c128", SAMPLES_CF64},
                 {".ci16", SAMPLES_CI16}, {".cs16", SAMPLES_CI16}, {".sc16", SAMPLES_CI16}};

    *type = SAMPLES_CF32;
    if (config->sample_type) {
        while (sample_type_names[*type] &&
               strcmp(config->sample_type, sample_type_names[*type]) != 0)
            ++*type;
        return sample_type_names[*type] ||
               reject(error, "--samples '%s': expected cf32, cf64 or ci16", config->sample_type);
    }
    for (size_t i = 0; i < sizeof foreign / sizeof *foreign; i++)
        if (path_has_extension(config->path, foreign[i]))
            return reject(error, "%s: %s files are not read; " WHAT_IS_READ, config->path,
                          foreign[i]);
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (path_has_extension(config->path, known[i].extension))
            *type = known[i].type;
    return true;
}

bool raw_check_shape(const struct source *source, const struct source_config *config,
                     struct error *error)
{
    return config->antenna_count > 0 ||
           reject(error, "%s: raw samples do not say how long a frame is; pass --antennas M%s",
                  source->name,
                  source->is_stream && !strstr(source->name, "://")
                      ? ", or give another format by its path"
                      : "");
}

bool raw_set_shape(struct source *source, const struct source_config *config, size_t antenna_count,
                   struct error *error)
{
    source->subcarrier_count = config->subcarrier_count ? config->subcarrier_count : 1;
    source->rx_count = config->rx_count ? config->rx_count : 1;
    source->shape.antenna_count = antenna_count;
    return source_vector_count(source) <= SOURCE_MAX_ENTRIES / antenna_count ||
           reject(error,
                  "%s: --subbands %zu, --rx %zu and %zu antennas are over the limit of %d entries "
                  "in a frame",
                  source->name, source->subcarrier_count, source->rx_count, antenna_count,
                  SOURCE_MAX_ENTRIES);
}

bool raw_reject_partial_frame(const struct source *source, uint64_t frame_count, uint64_t extra,
                              size_t frame_size, struct error *error)
{
    return reject(error,
                  "%s is truncated: after %" PRIu64 " frames, it ends %" PRIu64 " bytes into one "
                  "of %zu; check --antennas, --subbands, --rx and the type of the samples",
                  source->name, frame_count, extra, frame_size);
}

bool source_read_samples(struct source *source, const struct source_config *config,
                         size_t antenna_count, struct number_format format, uint64_t offset,
                         uint64_t size, struct error *error)
{
    if (!raw_set_shape(source, config, antenna_count, error))
        return false;

    const size_t frame_size = source_vector_count(source) * antenna_count * 2 * number_size(format);
    const struct axes axes = {{0, 1, 2, NO_AXIS, 3, NO_AXIS}, .fold = 1};
    const struct array array = {
        .axis_count = 4,
        .shape = {size / frame_size, source->subcarrier_count, source->rx_count, antenna_count},
        .is_complex = true,
        .format = format,
        .offset = offset,
    };

    if (size == 0)
        return reject(error, "%s holds no frames", source->name);
    if (size % frame_size != 0)
        return raw_reject_partial_frame(source, size / frame_size, size % frame_size, frame_size,
                                        error);
    return source_read_array(source, &array, &axes, error);
}

bool source_open_raw(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    struct number_format format = {0};

    return raw_find_type(config, &format.type, error) &&
           raw_check_content(source, format.type, head->bytes, head->size, error) &&
           raw_check_shape(source, config, error) &&
           source_read_samples(source, config, config->antenna_count, format, head->start,
                               head->file_size - head->start, error);
}
