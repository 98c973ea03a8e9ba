/* The header and the tags of a version 5 MAT-file, from MathWorks' "MAT-File Format". */
#ifndef IO_MAT_FORMAT_H
#define IO_MAT_FORMAT_H

#include <stdbool.h>
#include <stdint.h>
#include <unistd.h>

#define MAT_MAGIC       "MATLAB "
#define MAT_HEADER_SIZE 128
#define MAT_VERSION_AT  124 /* two bytes, and then "IM" or "MI" for the byte order */
#define MAT_TAG_SIZE    8   /* a type and a size, before each element */

/* An element's content is filled up to a whole number of tags. */
static inline uint64_t mat_padded(uint64_t size)
{
    return (size + MAT_TAG_SIZE - 1) / MAT_TAG_SIZE * MAT_TAG_SIZE;
}

static inline bool mat_is_big_endian(int fd)
{
    char first = 0;

    return pread(fd, &first, 1, MAT_VERSION_AT + 2) == 1 && first == 'M';
}

static inline uint32_t mat_word(const uint8_t *bytes, bool is_big_endian)
{
    uint32_t word = 0;

    for (int i = 0; i < 4; i++)
        word = word << 8 | bytes[is_big_endian ? i : 3 - i];
    return word;
}

#endif
