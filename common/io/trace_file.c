/* Begins a file of frames in the format that its name calls for. */
#include "io/trace_file.h"

#include <string.h>

#include "io/npy.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "frames are written as they lie");

static bool names_raw_samples(const char *path)
{
    static const char *const extensions[] = {".cf32", ".fc32", ".c64", ".cfile",
                                             ".raw",  ".bin",  ".dat"};

    for (size_t i = 0; i < sizeof extensions / sizeof *extensions; i++)
        if (path_has_extension(path, extensions[i]))
            return true;
    return strcmp(path, "-") == 0 || strncmp(path, "/dev/", strlen("/dev/")) == 0;
}

bool trace_file_open(struct output_file *file, const char *path, uint64_t frame_count,
                     struct frame_shape shape, size_t rx_count, struct error *error)
{
    bool is_npy = path_has_extension(path, ".npy");
    uint8_t header[NPY_HEADER_SIZE];

    if (!is_npy && !names_raw_samples(path))
        return reject(error, "%s: end the name in .npy, or in .cf32 for raw complex64", path);
    npy_format_header(header, frame_count, shape, rx_count);
    return output_file_open(file, path, error) &&
           output_file_check_room(file, frame_count, shape_bytes(shape) * (rx_count ? rx_count : 1),
                                  error) &&
           (!is_npy || output_file_write(file, header, sizeof header, error));
}
