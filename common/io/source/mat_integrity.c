/* Walks the top level of a MAT-file: a header, and then variables that each begin with a tag. */
#include "io/source/mat_integrity.h"

#include <endian.h>
#include <inttypes.h>
#include <unistd.h>
#include <zlib.h>

#define HEADER_SIZE   128
#define MI_COMPRESSED 15
#define CHUNK_SIZE    65536

static bool inflates(int fd, uint64_t offset, uint64_t size)
{
    uint8_t packed[CHUNK_SIZE];
    uint8_t discarded[CHUNK_SIZE];
    z_stream stream = {0};
    int status = inflateInit(&stream);

    while (status == Z_OK) {
        if (stream.avail_in == 0) {
            const uint64_t left = size - stream.total_in;
            ssize_t got = pread(fd, packed, left < sizeof packed ? left : sizeof packed,
                                (off_t)(offset + stream.total_in));

            stream.next_in = packed;
            stream.avail_in = got > 0 ? (unsigned)got : 0;
        }
        stream.next_out = discarded;
        stream.avail_out = sizeof discarded;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END;
}

bool mat_check_integrity(const struct source *source, const struct file_head *head,
                         struct error *error)
{
    const bool is_big_endian = head->bytes[HEADER_SIZE - 2] == 'M';

    for (uint64_t offset = HEADER_SIZE; offset < head->file_size;) {
        uint32_t tag[2] = {0};
        const bool has_tag = pread(source->fd, tag, sizeof tag, (off_t)offset) == sizeof tag;
        const uint32_t type = is_big_endian ? be32toh(tag[0]) : le32toh(tag[0]);
        const uint32_t size = is_big_endian ? be32toh(tag[1]) : le32toh(tag[1]);

        if (!has_tag || size > head->file_size - offset - sizeof tag)
            return reject(error,
                          "%s is truncated: the variable at byte %" PRIu64 " runs past its end",
                          source->name, offset);
        if (size == 0 ||
            (type == MI_COMPRESSED && !inflates(source->fd, offset + sizeof tag, size)))
            return reject(error, "%s is damaged in the variable at byte %" PRIu64, source->name,
                          offset);
        offset += sizeof tag + size;
    }
    return true;
}
