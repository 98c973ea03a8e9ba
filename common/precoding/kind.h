/* The precoders that users can choose. */
#ifndef PRECODING_KIND_H
#define PRECODING_KIND_H

#define DEFAULT_MAX_AGE "250ms" /* of a beam that is still precoded */

enum precoder_kind { PRECODER_MATCHED, PRECODER_ZF, PRECODER_RZF, PRECODER_KINDS };

static const char *const precoder_names[] = {"matched", "zf", "rzf", 0};

#endif
