/* What the metadata of a SigMF recording says of its samples. */
#ifndef TOOLS_IMPORT_SIGMF_META_H
#define TOOLS_IMPORT_SIGMF_META_H

#include "array/number.h"
#include "base/error.h"

#define SIGMF_MAX_META_SIZE (16 << 20)
#define SIGMF_DIGEST_SIZE   64

/* So many samples were lost before this one of the dataset. A sample has all the channels. */
struct sigmf_gap {
    uint64_t sample, length;
};

/* The caller frees `gaps`, also after a failure. */
struct sigmf_meta {
    struct number_format format;
    uint64_t channel_count;
    bool has_digest;
    uint8_t digest[SIGMF_DIGEST_SIZE]; /* SHA-512 */
    size_t gap_count;
    struct sigmf_gap *gaps; /* in order */
};

/* Takes a zeroed struct. It refuses a recording whose samples may mean something else. */
bool sigmf_parse_meta(const char *text, const char *name, struct sigmf_meta *meta,
                      struct error *error);

#endif
