/* The dataset of a SigMF recording as a source's frames. */
#ifndef IO_SOURCE_SIGMF_SAMPLES_H
#define IO_SOURCE_SIGMF_SAMPLES_H

#include "io/source/source.h"

/* The source's file is the dataset. `text` is the metadata, and `name` what messages call it. */
bool sigmf_read_samples(struct source *source, const struct source_config *config, const char *text,
                        const char *name, struct error *error);

#endif
