/* Bare samples, in a file or a stream. */
#ifndef IO_SOURCE_RAW_H
#define IO_SOURCE_RAW_H

#include "io/source/samples.h"

/* What raw files and streams check alike. */
bool raw_parse_type(const char *name, enum number_type *type, struct error *error);
bool raw_find_type(const struct source_config *config, enum number_type *type, struct error *error);
bool raw_check_shape(const struct source *source, const struct source_config *config,
                     struct error *error);
bool raw_set_shape(struct source *source, const struct source_config *config, size_t antenna_count,
                   struct error *error);
bool raw_check_content(const struct source *source, enum number_type type, const uint8_t *bytes,
                       size_t size, struct error *error);
bool raw_reject_partial_frame(const struct source *source, uint64_t frame_count, uint64_t extra,
                              size_t frame_size, struct error *error);

/* After raw_set_shape(), sets the source's reader, for so many bytes of its file. */
bool source_read_samples(struct source *source, const struct source_config *config,
                         struct number_format format, uint64_t offset, uint64_t size,
                         struct error *error);

#endif
