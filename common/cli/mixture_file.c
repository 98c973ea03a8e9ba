/* Reads mixtures of covariances. */
#include "cli/mixture_file.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/npy.h"
#include "io/source/formats.h"
#include "io/source/reader.h"

#define LEAST_SIDE (NTCQ_MIN_ANTENNAS + 1)
#define MOST_SIDE  256 /* more than any block needs; it bounds the memory */
#define ADVICE     "'ntcq covariance --mixture K' learns one from a trace"

struct components {
    size_t count;
    size_t side; /* antennas + subbands */
    ntcq_complex *entries;
};

/* A FIFO is not opened, since its writer would notice. */
static bool read_header(const char *path, struct npy_header *header)
{
    struct stat status;
    struct file_head head;

    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;

    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return false;

    const ssize_t size = read(fd, head.bytes, sizeof head.bytes);
    close(fd);
    return size > 0 && !npy_parse_header(head.bytes, (size_t)size, header) &&
           header->array.axis_count == 3;
}

bool is_mixture_file(const char *path)
{
    struct npy_header header;

    return read_header(path, &header);
}

static bool read_shape(const char *path, struct components *components, struct error *error)
{
    struct npy_header header;

    if (!read_header(path, &header))
        return reject(error, "%s is not a mixture; " ADVICE, path);

    const unsigned long long count = header.array.shape[0];
    const unsigned long long rows = header.array.shape[1];
    const unsigned long long columns = header.array.shape[2];
    if (rows != columns || rows < LEAST_SIDE || rows > MOST_SIDE)
        return reject(error,
                      "%s: the array is %llu x %llu x %llu; a matrix must be antennas x antennas, "
                      "and a mixture K x N x N, where N is a block's antennas plus its subbands",
                      path, count, rows, columns);
    if (count < 1 || count > NTCQ_MAX_COMPONENTS)
        return reject(error, "%s has %llu components, and a mixture has from 1 to %d", path, count,
                      NTCQ_MAX_COMPONENTS);
    if (header.type[1] != 'c')
        return reject(error, "%s: it holds values of type '%s'; save a mixture as complex64", path,
                      header.type);
    *components = (struct components){count, rows};
    return true;
}

static bool read_entries(const char *path, struct components *components, struct error *error)
{
    const size_t size = components->side * components->side;
    const struct source_config config = {
        path,
        {CONTENT_MATRICES, LEAST_SIDE, MOST_SIDE, .antenna_count = (unsigned)components->side,
         .subcarrier_count = (unsigned)components->side, .axes = "frame,subband,antenna"},
    };
    struct source source;

    components->entries = calloc(components->count, size * sizeof *components->entries);
    if (!components->entries)
        return fail(error, "out of memory");

    bool is_read = source_open(&source, &config, error);
    for (size_t k = 0; is_read && k < components->count; k++) {
        is_read = source_next(&source, error);
        if (is_read)
            memcpy(components->entries + k * size, source.frame.vectors,
                   size * sizeof *source.frame.vectors);
    }
    source_close(&source);
    return is_read;
}

/* Whether the first component's top right is zero and its bottom left positive. That holds for one
 * count at most, since an orthonormal basis with zeros in one corner has them in the other too. */
static bool splits_at(const struct components *components, size_t antenna_count)
{
    const ntcq_complex *entries = components->entries;
    const size_t side = components->side;

    for (size_t low = 0; low < antenna_count; low++)
        for (size_t high = antenna_count; high < side; high++)
            if (entries[low * side + high] != 0 || !(crealf(entries[high * side + low]) > 0))
                return false;
    return true;
}

static bool check_fit(const char *path, size_t subband_count, size_t antenna_count,
                      const struct ntcq_settings *settings, struct error *error)
{
    const size_t block_subbands = adaptive_block_subbands(settings);

    return (antenna_count == settings->antenna_count && subband_count == block_subbands) ||
           reject(error,
                  "%s: the mixture is for blocks of %zu x %zu (subbands x antennas), and these are "
                  "%zu x %u; the budget can change a block's length, so learn it from frames of "
                  "this shape with this --budget or --bits",
                  path, subband_count, antenna_count, block_subbands, settings->antenna_count);
}

static bool prepare(const char *path, const struct components *components,
                    const struct ntcq_settings *settings, ntcq_covariance **covariance,
                    struct error *error)
{
    size_t antenna_count = NTCQ_MIN_ANTENNAS;

    while (antenna_count < components->side && !splits_at(components, antenna_count))
        antenna_count++;

    const size_t subband_count = components->side - antenna_count;
    if (subband_count == 0)
        return reject(error,
                      "%s: a mixture's component has zeros at its top right and positive variances "
                      "at its bottom left, and the first one here does not; " ADVICE,
                      path);
    if (settings && !check_fit(path, subband_count, antenna_count, settings, error))
        return false;

    const enum ntcq_status status = ntcq_covariance_create_mixture(
        components->entries, (unsigned)components->count, (unsigned)subband_count,
        (unsigned)antenna_count, covariance);
    if (status == NTCQ_NO_MEMORY)
        return fail(error, "out of memory");
    if (status == NTCQ_BAD_SETTINGS)
        return reject(error,
                      "%s: the mixture is for blocks of %zu x %zu (subbands x antennas), which is "
                      "over the limits; " ADVICE,
                      path, subband_count, antenna_count);
    return status == NTCQ_OK || reject(error, "%s: %s; " ADVICE, path, ntcq_status_text(status));
}

bool mixture_file_read(const char *path, const struct ntcq_settings *settings,
                       ntcq_covariance **covariance, struct error *error)
{
    struct components components = {0};
    const bool is_read = read_shape(path, &components, error) &&
                         read_entries(path, &components, error) &&
                         prepare(path, &components, settings, covariance, error);

    free(components.entries);
    return is_read;
}
