/* What source.c and the readers of each format share. */
#ifndef IO_SOURCE_FORMATS_H
#define IO_SOURCE_FORMATS_H

#include "io/source.h"

#define HEAD_SIZE 4096

/* A regular file, and the first bytes of its content. */
struct file_head {
    uint64_t start; /* where the content begins: standard input may be part way through a file */
    uint64_t file_size;
    size_t size;
    uint8_t bytes[HEAD_SIZE];
};

/* Where a matrix of complex numbers lies in a file. */
struct array_layout {
    uint64_t offset;
    size_t part_size;  /* 4 or 8 bytes for each of re and im */
    size_t part_count; /* 2, or 1 for real numbers */
    bool is_big_endian;
    bool is_by_antenna; /* all frames of one antenna lie together */
};

/* Each sets the source's shape and its reader. */
typedef bool format_opener(struct source *source, const struct source_config *config,
                           const struct file_head *head, struct error *error);

format_opener source_open_npy, source_open_raw;
bool source_open_stream(struct source *source, const struct source_config *config,
                        struct error *error);

/* Sets the reader of a source whose shape is known. */
bool source_read_as_array(struct source *source, const struct array_layout *layout,
                          struct error *error);

#endif
