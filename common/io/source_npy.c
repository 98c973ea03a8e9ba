/* NumPy's .npy files as a source: checks the header against the file, and finds the antennas. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "io/npy.h"
#include "io/source_formats.h"
#include "runtime/log.h"

struct shape_text {
    char text[NPY_MAX_AXES * 24];
};

static struct shape_text describe_shape(const struct npy_header *header)
{
    struct shape_text shape = {"a single number"};
    size_t used = 0;

    for (size_t i = 0; i < header->axis_count; i++)
        used += (size_t)snprintf(shape.text + used, sizeof shape.text - used, "%s%" PRIu64,
                                 i ? " x " : "", header->shape[i]);
    return shape;
}

static bool read_type(const struct source *source, const struct source_config *config,
                      const char *type, struct array_layout *layout, struct error *error)
{
    static const struct {
        const char *name;
        size_t part_size, part_count;
    } types[] = {{"c8", 4, 2}, {"c16", 8, 2}, {"f4", 4, 1}, {"f8", 8, 1}};
    const bool has_order = type[0] == '<' || type[0] == '>';

    for (size_t i = 0; has_order && i < sizeof types / sizeof *types; i++) {
        if (strcmp(type + 1, types[i].name) == 0 &&
            (types[i].part_count == 2 || config->is_matrix)) {
            layout->part_size = types[i].part_size;
            layout->part_count = types[i].part_count;
            layout->is_big_endian = type[0] == '>';
            return true;
        }
    }
    return reject(error, "%s: it holds %s of type '%s', and %s complex64 or complex128",
                  source->name,
                  type[0] && type[1] && strchr("fiu", type[1]) ? "real numbers" : "values", type,
                  config->is_matrix ? "a matrix is float32, float64," : "a channel is");
}

static bool read_shape(struct source *source, const struct source_config *config,
                       const struct npy_header *header, struct array_layout *layout,
                       struct error *error)
{
    const struct shape_text shape = describe_shape(header);

    if (config->is_matrix &&
        (header->axis_count != 2 || header->shape[0] != header->shape[1] ||
         header->shape[0] < config->min_antennas || header->shape[0] > config->max_antennas))
        return reject(error,
                      "%s: the array is %s, and it must be antennas x antennas, from %u to %u",
                      source->name, shape.text, config->min_antennas, config->max_antennas);
    if (header->axis_count < 1 || header->axis_count > 2)
        return reject(error, "%s: the array is %s, and it must be frames x antennas%s",
                      source->name, shape.text,
                      header->axis_count ? "; save one subband at a time" : "");

    uint64_t rows = header->axis_count == 2 ? header->shape[0] : 1;
    uint64_t columns = header->shape[header->axis_count - 1];
    bool antennas_first = config->antenna_count && config->antenna_count != columns;

    if (antennas_first && config->antenna_count != rows)
        return reject(error, "%s: the array is %s, so no axis has the %u of --antennas",
                      source->name, shape.text, config->antenna_count);
    if (config->antenna_count && rows == columns)
        return reject(error,
                      "%s: the array is %s, so --antennas fits both axes; "
                      "leave it out to read one frame from each row",
                      source->name, shape.text);

    uint64_t antenna_count = antennas_first ? rows : columns;
    if (antenna_count < config->min_antennas || antenna_count > config->max_antennas)
        return reject(error,
                      "%s: the array is %s, and %" PRIu64 " antennas is outside the limits of "
                      "%u to %u; if antennas come first, pass --antennas %" PRIu64,
                      source->name, shape.text, antenna_count, config->min_antennas,
                      config->max_antennas, rows);

    source->antenna_count = antenna_count;
    source->frame_count = antennas_first ? columns : rows;
    layout->is_by_antenna = antennas_first != header->is_fortran_order;
    return source->frame_count > 0 ||
           reject(error, "%s: the array is %s, so it holds no frames", source->name, shape.text);
}

static bool check_length(const struct source *source, const struct array_layout *layout,
                         uint64_t file_size, struct error *error)
{
    const uint64_t frame_size = source->antenna_count * layout->part_count * layout->part_size;
    const uint64_t data_size = file_size > layout->offset ? file_size - layout->offset : 0;

    if (data_size / frame_size < source->frame_count)
        return reject(error,
                      "%s is truncated: its header promises %" PRIu64 " frames, "
                      "and there is data for %" PRIu64,
                      source->name, source->frame_count, data_size / frame_size);
    if (data_size > source->frame_count * frame_size)
        log_warning("%s: ignoring %" PRIu64 " bytes after the array", source->name,
                    data_size - source->frame_count * frame_size);
    return true;
}

bool source_open_npy(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    struct npy_header header;
    const char *fault = npy_parse_header(head->bytes, head->size, &header);

    if (fault)
        return reject(error, "%s: %s", source->name, fault);

    struct array_layout layout = {.offset = head->start + header.size};
    return read_type(source, config, header.type, &layout, error) &&
           read_shape(source, config, &header, &layout, error) &&
           check_length(source, &layout, head->file_size, error) &&
           source_read_as_array(source, &layout, error);
}
