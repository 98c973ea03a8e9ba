/* Goes along the top level of a MAT-file: a header, and then variables that each begin with a tag.
 */
#include "import/container/mat_unpack.h"

#include <inttypes.h>
#include <matio.h>
#include <unistd.h>
#include <zlib.h>

#include "base/sizes.h"
#include "io/mat_format.h"
#include "io/spool.h"

#define CHUNK_SIZE 65536

struct unpacking {
    struct extraction *extraction;
    bool is_big_endian;
    FILE *plain;         /* NULL while the sizes are only added up */
    uint64_t plain_size; /* so far */
    uint64_t at, end;    /* of the variable in hand, with its tag */
};

static bool reject_variable(const struct unpacking *unpacking)
{
    return reject(unpacking->extraction->error, "%s is damaged in the variable at byte %" PRIu64,
                  unpacking->extraction->name, unpacking->at);
}

/* Returns how many bytes it read, up to the variable's end. */
static size_t read_chunk(const struct unpacking *unpacking, uint64_t at, uint8_t *chunk,
                         size_t size)
{
    const ssize_t got =
        pread(unpacking->extraction->fd, chunk, fewer(unpacking->end - at, size), (off_t)at);

    return got > 0 ? (size_t)got : 0;
}

static bool copy_variable(struct unpacking *unpacking)
{
    const struct extraction *extraction = unpacking->extraction;
    const uint64_t size = unpacking->end - unpacking->at;

    unpacking->plain_size += size;
    return !unpacking->plain || spool_copy(unpacking->plain, extraction->fd, unpacking->at, size,
                                           extraction->name, extraction->error);
}

struct inflation {
    z_stream stream;
    int status;
    uint8_t packed[CHUNK_SIZE], plain[CHUNK_SIZE];
};

/* Returns how many bytes it got, which is fewer only at the end or after a fault. */
static size_t inflate_some(const struct unpacking *unpacking, struct inflation *inflation,
                           size_t size)
{
    z_stream *stream = &inflation->stream;

    stream->next_out = inflation->plain;
    stream->avail_out = (unsigned)size;
    while (inflation->status == Z_OK && stream->avail_out > 0) {
        if (stream->avail_in == 0) {
            stream->next_in = inflation->packed;
            stream->avail_in =
                (unsigned)read_chunk(unpacking, unpacking->at + MAT_TAG_SIZE + stream->total_in,
                                     inflation->packed, sizeof inflation->packed);
        }
        inflation->status = inflate(stream, Z_NO_FLUSH);
    }
    return size - stream->avail_out;
}

/* Octave may state a little more than it writes, so the copy is filled up to the stated size. */
static bool inflate_stream(struct unpacking *unpacking, struct inflation *inflation)
{
    struct error *error = unpacking->extraction->error;
    const uint8_t *chunk = inflation->plain;
    size_t size = inflate_some(unpacking, inflation, MAT_TAG_SIZE);

    if (size < MAT_TAG_SIZE)
        return reject_variable(unpacking);

    const uint64_t stated = MAT_TAG_SIZE + (uint64_t)mat_word(chunk + 4, unpacking->is_big_endian);
    unpacking->plain_size += stated;
    if (!unpacking->plain)
        return true;
    for (; size > 0 && inflation->stream.total_out <= stated;
         size = inflate_some(unpacking, inflation, CHUNK_SIZE))
        if (!spool_write(unpacking->plain, chunk, size, error))
            return false;
    return ((inflation->status == Z_STREAM_END && inflation->stream.total_out <= stated) ||
            reject_variable(unpacking)) &&
           spool_seek(unpacking->plain, unpacking->plain_size, error);
}

static bool inflate_variable(struct unpacking *unpacking)
{
    struct inflation inflation;

    inflation.stream = (z_stream){0};
    inflation.status = inflateInit(&inflation.stream);

    const bool is_inflated = inflate_stream(unpacking, &inflation);
    inflateEnd(&inflation.stream);
    return is_inflated;
}

static bool pass_over_variables(struct unpacking *unpacking)
{
    const struct extraction *extraction = unpacking->extraction;

    unpacking->plain_size = MAT_HEADER_SIZE;
    for (unpacking->at = MAT_HEADER_SIZE; unpacking->at < extraction->file_size;
         unpacking->at = unpacking->end) {
        uint8_t tag[MAT_TAG_SIZE] = {0};
        const bool has_tag =
            pread(extraction->fd, tag, sizeof tag, (off_t)unpacking->at) == sizeof tag;
        const uint32_t size = mat_word(tag + 4, unpacking->is_big_endian);

        unpacking->end = unpacking->at + sizeof tag + size;
        if (!has_tag || unpacking->end > extraction->file_size)
            return reject(extraction->error,
                          "%s is truncated: the variable at byte %" PRIu64 " runs past its end",
                          extraction->name, unpacking->at);
        if (size == 0)
            return reject_variable(unpacking);
        if (!(mat_word(tag, unpacking->is_big_endian) == MAT_T_COMPRESSED
                  ? inflate_variable
                  : copy_variable)(unpacking))
            return false;
    }
    return true;
}

bool mat_unpack(struct extraction *extraction, FILE *plain)
{
    struct unpacking unpacking = {extraction, mat_is_big_endian(extraction->fd)};

    if (!pass_over_variables(&unpacking) ||
        !spool_check_growth(extraction->name, extraction->file_size, (double)unpacking.plain_size,
                            extraction->error))
        return false;
    unpacking.plain = plain;
    return spool_copy(plain, extraction->fd, 0, MAT_HEADER_SIZE, extraction->name,
                      extraction->error) &&
           pass_over_variables(&unpacking) &&
           spool_end_at(plain, unpacking.plain_size, extraction->error);
}
