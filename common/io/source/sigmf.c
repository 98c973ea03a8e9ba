/* SigMF recordings as a source: NAME.sigmf-meta describes the samples in NAME.sigmf-data. */
#include <errno.h>
#include <fcntl.h>
#include <json.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/input_file.h"
#include "io/path.h"
#include "io/source/raw.h"
#include "io/source/reader.h"

#define MAX_META_SIZE (16 << 20)

struct recording {
    struct number_format format;
    size_t antenna_count;
};

/* `ending` is "meta" or "data". */
static struct path_text sibling(const char *path, const char *ending)
{
    struct path_text result;

    snprintf(result.text, sizeof result.text, "%.*s%s", (int)(strlen(path) - strlen(ending)), path,
             ending);
    return result;
}

static bool read_datatype(const char *name, struct number_format *format)
{
    for (unsigned type = 0; name && sample_type_names[type]; type++) {
        const size_t length = strlen(sample_type_names[type]);

        if (strncmp(name, sample_type_names[type], length) == 0) {
            *format = (struct number_format){type, strcmp(name + length, "_be") == 0};
            return format->is_big_endian || strcmp(name + length, "_le") == 0;
        }
    }
    return false;
}

/* What SigMF calls a non-conforming dataset has other bytes among its samples. */
static bool is_conforming(const json_object *meta)
{
    const json_object *global = json_object_object_get(meta, "global");
    const json_object *captures = json_object_object_get(meta, "captures");
    const size_t count =
        json_object_is_type(captures, json_type_array) ? json_object_array_length(captures) : 0;

    for (size_t i = 0; i < count; i++)
        if (json_object_get_int64(json_object_object_get(json_object_array_get_idx(captures, i),
                                                         "core:header_bytes")))
            return false;
    return !json_object_object_get(global, "core:dataset") &&
           !json_object_get_int64(json_object_object_get(global, "core:trailing_bytes"));
}

/* Channels are antennas. A recording of one channel is cut into frames by --antennas. */
static bool describe(const json_object *meta, const char *path, const struct source_config *config,
                     struct recording *recording, struct error *error)
{
    const json_object *global = json_object_object_get(meta, "global");
    const char *datatype = json_object_get_string(json_object_object_get(global, "core:datatype"));
    const int64_t channels =
        json_object_get_int64(json_object_object_get(global, "core:num_channels"));

    if (!read_datatype(datatype, &recording->format))
        return reject(
            error, "%s: core:datatype is '%s', and it must be cf32, cf64 or ci16, with _le or _be",
            path, datatype ? datatype : "missing");
    if (!is_conforming(meta))
        return reject(error, "%s: non-conforming datasets are not read; cut out the samples alone",
                      path);
    if (channels < 0 || channels > config->max_antennas)
        return reject(error, "%s: core:num_channels is outside the limit of %u antennas", path,
                      config->max_antennas);
    if (channels > 1 && config->antenna_count && config->antenna_count != channels)
        return reject(error, "%s: core:num_channels is %d, and --antennas is %u", path,
                      (int)channels, config->antenna_count);

    recording->antenna_count = channels > 1 ? (size_t)channels : config->antenna_count;
    return recording->antenna_count > 0 ||
           reject(error,
                  "%s has one channel, so it does not say how long a frame is; pass --antennas M",
                  path);
}

static bool read_meta(const char *path, const struct source_config *config,
                      struct recording *recording, struct error *error)
{
    struct input_file file;
    bool is_read = input_file_read(&file, path, "SigMF metadata", MAX_META_SIZE, error);

    if (is_read) {
        enum json_tokener_error fault;
        json_object *meta = json_tokener_parse_verbose(input_file_text(&file), &fault);

        is_read = fault == json_tokener_success ? describe(meta, path, config, recording, error)
                                                : reject(error, "%s is not JSON in UTF-8: %s", path,
                                                         json_tokener_error_desc(fault));
        json_object_put(meta);
    }
    free(file.bytes);
    return is_read;
}

bool source_open_sigmf(struct source *source, const struct source_config *config,
                       const struct file_head *head, struct error *error)
{
    const struct path_text data = sibling(config->path, "data");
    struct recording recording;
    struct stat status;

    (void)head;
    if (!read_meta(sibling(config->path, "meta").text, config, &recording, error))
        return false;

    close(source->fd);
    source->fd = open(data.text, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (source->fd < 0 || fstat(source->fd, &status) != 0)
        return reject(error, "%s: cannot open it: %s", data.text, strerror(errno));
    return source_read_samples(source, config, recording.antenna_count, recording.format, 0,
                               (uint64_t)status.st_size, error);
}
