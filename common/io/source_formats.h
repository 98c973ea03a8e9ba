/* What source.c and the readers of each format share. */
#ifndef IO_SOURCE_FORMATS_H
#define IO_SOURCE_FORMATS_H

#include <stdio.h>

#include "io/samples.h"

#define HEAD_SIZE 4096
#define MAX_AXES  32

/* A regular file, and the first bytes of its content. */
struct file_head {
    uint64_t start; /* where the content begins: standard input may be part way through a file */
    uint64_t file_size;
    size_t size;
    uint8_t bytes[HEAD_SIZE];
};

/* An array of numbers with no gaps, in the source's file. */
struct array {
    const char *title; /* for messages, such as "the array" */
    size_t axis_count;
    uint64_t shape[MAX_AXES];
    bool is_fortran_order;
    bool is_complex; /* each entry is a real and then an imaginary part */
    struct number_format format;
    uint64_t offset;
};

enum axis_role { AXIS_FRAME, AXIS_SUBBAND, AXIS_RX, AXIS_ANTENNA, AXIS_IQ, ROLE_COUNT };

#define NO_AXIS SIZE_MAX

struct axes {
    size_t of[ROLE_COUNT]; /* the array's axis in each role, or NO_AXIS */
    size_t fold;           /* subbands that lie one after another along the antenna axis */
};

static inline uint64_t axis_length(const struct array *array, const struct axes *axes,
                                   enum axis_role role)
{
    const uint64_t length = axes->of[role] == NO_AXIS ? 1 : array->shape[axes->of[role]];

    if (role == AXIS_ANTENNA)
        return length / axes->fold;
    return role == AXIS_SUBBAND ? length * axes->fold : length;
}

struct shape_text {
    char text[MAX_AXES * 24];
};

/* Each sets the source's shape and its reader. */
typedef bool format_opener(struct source *source, const struct source_config *config,
                           const struct file_head *head, struct error *error);

format_opener source_open_npy, source_open_mat, source_open_sigmf, source_open_text,
    source_open_raw;

typedef bool stream_opener(struct source *source, const struct source_config *config,
                           struct error *error);

stream_opener source_open_pipe, source_open_udp, source_open_zmq;

/* What raw files and streams check alike. */
bool raw_find_type(const struct source_config *config, enum sample_type *type, struct error *error);
bool raw_check_shape(const struct source *source, const struct source_config *config,
                     struct error *error);
bool raw_check_content(const struct source *source, enum sample_type type, const uint8_t *bytes,
                       size_t size, struct error *error);
bool raw_reject_partial_frame(const struct source *source, uint64_t frame_count, uint64_t extra,
                              size_t frame_size, struct error *error);

bool source_looks_like_text(const uint8_t *bytes, size_t size);

/* Such as "32 x 2048". */
struct shape_text array_shape_text(const struct array *array);

/* Goes by the options and the shape, and refuses what they leave in doubt. */
bool array_find_axes(const struct array *array, const char *name,
                     const struct source_config *config, struct axes *axes, struct error *error);

/* Sets the source's shape and its reader, once the file is seen to hold the whole array. */
bool source_read_array(struct source *source, const struct array *array, const struct axes *axes,
                       struct error *error);

/* The same, for bare samples up to the end of the file. */
bool source_read_samples(struct source *source, const struct source_config *config,
                         size_t antenna_count, struct number_format format, uint64_t offset,
                         uint64_t size, struct error *error);

/* A reader of the same array, with a block of its own. NULL if memory is short. */
void *array_reader_fork(const void *reader);

/* A format that cannot be read in place is converted into a nameless temporary file, which then
 * replaces the source's own. Memory stays flat, and errors show before the first frame. */
FILE *spool_open(struct error *error);
bool spool_write(FILE *spool, const double *numbers, size_t count, struct error *error);
bool spool_adopt(struct source *source, FILE *spool, struct error *error);

#define SPOOL_FORMAT ((struct number_format){SAMPLES_CF64, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__})

#endif
