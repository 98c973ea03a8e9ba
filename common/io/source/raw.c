/* Raw little-endian complex samples in a file, and the checks that streams of them share. */
#include "io/source/raw.h"

#include <inttypes.h>
#include <string.h>

#include "advice/look.h"
#include "io/path.h"
#include "io/source/array_reader.h"
#include "io/source/foreign.h"
#include "io/source/reader.h"

bool raw_check_content(const struct source *source, enum number_type type, const uint8_t *bytes,
                       size_t size, struct error *error)
{
    if (!foreign_check_samples(source->name, bytes, size, error))
        return false;
    look_at_samples(source->findings, source->name, type, bytes, size);
    return true;
}

bool raw_parse_type(const char *name, enum number_type *type, struct error *error)
{
    return number_type_of_samples(name, strlen(name), type) ||
           reject(error, "--samples '%s': expected " SAMPLE_TYPE_NAMES, name);
}

bool raw_find_type(const struct source_config *config, enum number_type *type, struct error *error)
{
    static const char *const foreign[] = {".json", ".jsonl", ".gz", ".wav", ".xlsx", ".cu8"};
    static const struct {
        const char *extension;
        enum number_type type;
    } known[] = {{".cf64", NUMBER_F64}, {".fc64", NUMBER_F64}, {".c128", NUMBER_F64},
                 {".ci16", NUMBER_I16}, {".cs16", NUMBER_I16}, {".sc16", NUMBER_I16},
                 {".ci8", NUMBER_I8},   {".cs8", NUMBER_I8},   {".sc8", NUMBER_I8},
                 {".ci32", NUMBER_I32}, {".cs32", NUMBER_I32}, {".cf16", NUMBER_F16}};

    *type = NUMBER_F32;
    if (config->sample_type)
        return raw_parse_type(config->sample_type, type, error);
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
    return config->frame.antenna_count > 0 ||
           reject(error, "%s: raw samples do not say how long a frame is; pass --antennas M%s",
                  source->name,
                  source->is_stream && !strstr(source->name, "://")
                      ? ", or give another format by its path"
                      : "");
}

bool raw_set_shape(struct source *source, const struct source_config *config, size_t antenna_count,
                   struct error *error)
{
    frame_take_sizes(&source->frame, &config->frame, antenna_count);
    return frame_vector_count(&source->frame) <= NTCQ_MAX_ENTRIES / antenna_count ||
           reject(error,
                  "%s: --subbands %zu, --rx %zu and %zu antennas are over the limit of %d entries "
                  "in a frame",
                  source->name, source->frame.subcarrier_count, source->frame.rx_count,
                  antenna_count, NTCQ_MAX_ENTRIES);
}

bool raw_reject_partial_frame(const struct source *source, uint64_t frame_count, uint64_t extra,
                              size_t frame_size, struct error *error)
{
    return reject(error,
                  "%s is truncated, or not of this shape: after %" PRIu64
                  " frames, it ends %" PRIu64 " bytes into one "
                  "of %zu; check --antennas, --subbands, --rx and the type of the samples",
                  source->name, frame_count, extra, frame_size);
}

bool source_read_samples(struct source *source, const struct source_config *config,
                         struct number_format format, uint64_t offset, uint64_t size,
                         struct error *error)
{
    const size_t frame_size = frame_entry_count(&source->frame) * 2 * number_size(format);
    struct findings *findings = source->findings;
    struct axes axes = {
        .array = {4,
                  {size / frame_size, source->frame.subcarrier_count, source->frame.rx_count,
                   source->frame.shape.antenna_count},
                  .format = format,
                  .offset = offset},
        .roles = {AXIS_FRAME, AXIS_SUBBAND, AXIS_RX, AXIS_ANTENNA},
    };

    if (size == 0)
        return reject(error, "%s holds no frames", source->name);
    if (size % frame_size != 0)
        return raw_reject_partial_frame(source, size / frame_size, size % frame_size, frame_size,
                                        error);
    array_lay_out(&axes.array, true);
    findings->axes = axes;
    findings->type = array_type_name(&axes.array);
    if (config->is_inspected)
        array_measure_likeness(source, &axes);
    return array_reader_open(source, &axes, error);
}

bool source_open_raw(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    struct number_format format = {0};

    return raw_find_type(config, &format.type, error) &&
           raw_check_content(source, format.type, head->bytes, head->size, error) &&
           raw_check_shape(source, config, error) &&
           raw_set_shape(source, config, config->frame.antenna_count, error) &&
           source_read_samples(source, config, format, head->start, head->file_size - head->start,
                               error);
}
