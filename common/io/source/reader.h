/* How each format's reader is opened. formats.c has the table of them. */
#ifndef IO_SOURCE_READER_H
#define IO_SOURCE_READER_H

#include "io/import_job.h"
#include "io/source/source.h"

#define HEAD_SIZE 4096

/* A regular file, and the first bytes of its content. */
struct file_head {
    uint64_t start; /* where the content begins: standard input may be part way through a file */
    uint64_t file_size;
    size_t size;
    uint8_t bytes[HEAD_SIZE];
};

/* Each sets the source's shape and its reader. */
typedef bool format_opener(struct source *source, const struct source_config *config,
                           const struct file_head *head, struct error *error);

format_opener source_open_npy, source_open_raw;

bool source_open_imported(struct source *source, const struct source_config *config,
                          enum import_kind kind, struct error *error);

typedef bool stream_opener(struct source *source, const struct source_config *config,
                           struct error *error);

stream_opener source_open_pipe, source_open_udp, source_open_zmq;

/* These set the shape alone, and leave the stream and its producer untouched. */
stream_opener source_check_udp, source_check_zmq;

#endif
