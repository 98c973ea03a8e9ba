/* The samples of a SigMF recording. */
#ifndef TOOLS_IMPORT_SIGMF_DATASET_H
#define TOOLS_IMPORT_SIGMF_DATASET_H

#include "import/import.h"

struct dataset {
    int fd; /* which may be the spool's own */
    uint64_t size;
    const char *meta, *meta_name; /* the metadata's text, and what messages call it */
};

/* Checks the samples against the metadata, and describes them in the answer. They are copied only
 * if they have gaps. */
bool sigmf_import_dataset(const struct import *import, struct dataset dataset);

#endif
