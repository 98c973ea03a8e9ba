/* Reads the fields of SigMF's core that bear on the samples. */
#include "import/sigmf/meta.h"

#include <json.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

static const json_object *member(const json_object *object, const char *key)
{
    return json_object_object_get(object, key);
}

static const char *text_of(const json_object *object, const char *key)
{
    return json_object_get_string(json_object_object_get(object, key));
}

static int64_t count_of(const json_object *object, const char *key)
{
    return json_object_get_int64(member(object, key));
}

static size_t length_of(const json_object *list)
{
    return json_object_is_type(list, json_type_array) ? json_object_array_length(list) : 0;
}

/* One byte has no order. */
static bool read_datatype(const char *name, struct number_format *format)
{
    const size_t length = strcspn(name, "_");

    format->is_big_endian = strcmp(name + length, "_be") == 0;
    return number_type_of_samples(name, length, &format->type) &&
           (format->is_big_endian || strcmp(name + length, "_le") == 0 ||
            (!name[length] && number_size(*format) == 1));
}

/* What SigMF calls a non-conforming dataset has other bytes among its samples. */
static bool is_conforming(const json_object *global, const json_object *captures)
{
    for (size_t i = 0; i < length_of(captures); i++)
        if (count_of(json_object_array_get_idx(captures, i), "core:header_bytes"))
            return false;
    return !member(global, "core:dataset") && !count_of(global, "core:trailing_bytes");
}

static bool check_extensions(const json_object *extensions, const char *name, struct error *error)
{
    for (size_t i = 0; i < length_of(extensions); i++) {
        const json_object *extension = json_object_array_get_idx(extensions, i);
        const json_object *optional = member(extension, "optional");
        const char *title = text_of(extension, "name");

        if (optional && !json_object_get_boolean(optional))
            return reject(error,
                          "%s requires the extension '%s', which is not known here and may change "
                          "what its samples mean",
                          name, title ? title : "");
    }
    return true;
}

static bool read_digest(const char *hex, const char *name, struct sigmf_meta *meta,
                        struct error *error)
{
    size_t size = 0;

    meta->has_digest = hex;
    return !hex ||
           (sodium_hex2bin(meta->digest, sizeof meta->digest, hex, strlen(hex), NULL, &size,
                           NULL) == 0 &&
            size == sizeof meta->digest) ||
           reject(error, "%s: core:sha512 is not 128 hexadecimal digits", name);
}

/* A capture's global index is its first sample's in the stream, before any were lost. The first
 * capture's says only when the recording began. */
static bool find_gaps(const json_object *captures, int64_t offset, const char *name,
                      struct sigmf_meta *meta, struct error *error)
{
    int64_t last_start = 0;
    int64_t last_lead = offset; /* of the global index over the dataset's */

    meta->gaps = calloc(length_of(captures) + 1, sizeof *meta->gaps);
    if (!meta->gaps)
        return fail(error, "out of memory");
    for (size_t i = 0; i < length_of(captures); i++) {
        const json_object *capture = json_object_array_get_idx(captures, i);
        const int64_t stated = count_of(capture, "core:sample_start");
        const int64_t start = stated < offset ? -1 : stated - offset;
        const int64_t index = count_of(capture, "core:global_index");

        if (!member(capture, "core:global_index"))
            continue;
        if (start < last_start || index < 0 || (i > 0 && index - start < last_lead))
            return reject(error,
                          "%s: at capture %zu, core:sample_start or core:global_index goes "
                          "backward, so the frames' bounds are not known",
                          name, i);
        if (i > 0 && index - start > last_lead)
            meta->gaps[meta->gap_count++] = (struct sigmf_gap){
                (uint64_t)start, (uint64_t)(index - start) - (uint64_t)last_lead};
        last_start = start;
        last_lead = index - start;
    }
    return true;
}

/* Samples are counted from the offset, but some writers count a capture's from the file's start. */
static int64_t offset_of(const json_object *global, const json_object *captures)
{
    const int64_t offset = count_of(global, "core:offset");

    return offset > 0 && length_of(captures) > 0 &&
                   count_of(json_object_array_get_idx(captures, 0), "core:sample_start") >= offset
               ? offset
               : 0;
}

static bool describe(const json_object *top, const char *name, struct sigmf_meta *meta,
                     struct error *error)
{
    const json_object *global = member(top, "global");
    const json_object *captures = member(top, "captures");
    const char *datatype = text_of(global, "core:datatype");
    const int64_t channels = count_of(global, "core:num_channels");

    if (!datatype || !read_datatype(datatype, &meta->format))
        return reject(error,
                      "%s: core:datatype is '%s', and it must be " SAMPLE_TYPE_NAMES
                      ", with _le or _be",
                      name, datatype ? datatype : "missing");
    if (!is_conforming(global, captures))
        return reject(error, "%s: non-conforming datasets are not read; cut out the samples alone",
                      name);
    meta->channel_count = channels ? (uint64_t)channels : 1;
    return check_extensions(member(global, "core:extensions"), name, error) &&
           read_digest(text_of(global, "core:sha512"), name, meta, error) &&
           find_gaps(captures, offset_of(global, captures), name, meta, error);
}

bool sigmf_parse_meta(const char *text, const char *name, struct sigmf_meta *meta,
                      struct error *error)
{
    enum json_tokener_error fault;
    json_object *top = json_tokener_parse_verbose(text, &fault);
    const bool is_read = fault == json_tokener_success ? describe(top, name, meta, error)
                                                       : reject(error, "%s is not JSON: %s", name,
                                                                json_tokener_error_desc(fault));

    json_object_put(top);
    return is_read;
}
