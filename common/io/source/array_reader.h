/* Reads a source's frames from an array in its file. */
#ifndef IO_SOURCE_ARRAY_READER_H
#define IO_SOURCE_ARRAY_READER_H

#include "array/axes.h"
#include "io/source/source.h"

/* Sets the source's shape and its reader, once the file is seen to hold the whole array. A frame
 * must be within the limits. */
bool array_reader_open(struct source *source, const struct axes *axes, struct error *error);

/* For a source with several users, or a fork of one: starts at this one's first frame. Users are
 * counted from 0. */
void source_pick_user(struct source *source, uint64_t user);

/* Into the source's findings. */
void array_measure_likeness(const struct source *source, const struct axes *axes);

#endif
