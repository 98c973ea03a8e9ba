/* NumPy's .npy files as a source. */
#include <string.h>

#include "io/npy.h"
#include "io/source/array.h"
#include "io/source/reader.h"

_Static_assert(NPY_MAX_AXES == MAX_AXES, "a header's shape is copied whole");

static bool read_type(const char *type, struct array *array)
{
    static const struct {
        const char *name;
        enum sample_type type;
    } types[] = {{"c8", SAMPLES_CF32},
                 {"c16", SAMPLES_CF64},
                 {"f4", SAMPLES_CF32},
                 {"f8", SAMPLES_CF64},
                 {"i2", SAMPLES_CI16}};

    for (size_t i = 0; (type[0] == '<' || type[0] == '>') && i < sizeof types / sizeof *types;
         i++) {
        if (strcmp(type + 1, types[i].name) == 0) {
            array->format = (struct number_format){types[i].type, type[0] == '>'};
            array->is_complex = type[1] == 'c';
            return true;
        }
    }
    return false;
}

bool source_open_npy(struct source *source, const struct source_config *config,
                     const struct file_head *head, struct error *error)
{
    struct npy_header header;
    const char *fault = npy_parse_header(head->bytes, head->size, &header);

    if (fault)
        return reject(error, "%s: %s", source->name, fault);

    struct axes axes;
    struct array array = {
        .title = "the array",
        .axis_count = header.axis_count,
        .is_fortran_order = header.is_fortran_order,
        .offset = head->start + header.size,
    };
    memcpy(array.shape, header.shape, sizeof array.shape);
    if (!read_type(header.type, &array))
        return reject(error,
                      "%s: it holds values of type '%s'; save it as complex64 or complex128, "
                      "or its parts as float32, float64 or int16",
                      source->name, header.type);
    return array_find_axes(&array, source->name, config, &axes, error) &&
           source_read_array(source, &array, &axes, error);
}
