/* NumPy's .npy files as a source. */
#include "io/npy.h"

#include "io/source/array_source.h"
#include "io/source/reader.h"

bool source_open_npy(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    struct npy_header header;
    const char *fault = npy_parse_header(head->bytes, head->size, &header);

    if (fault)
        return reject(error, "%s: %s", source->name, fault);
    if (!header.is_numeric)
        return reject(error,
                      "%s: it holds values of type '%s'; save it as complex64 or complex128, "
                      "or its parts as floats or signed integers",
                      source->name, header.type);
    header.array.offset += head->start;
    return source_read_array(source, config, &header.array, "the array", error);
}
