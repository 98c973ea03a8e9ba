/* Live sources and sinks by name: SCHEME://HOST:PORT?WORD,WORD... */
#ifndef IO_URL_H
#define IO_URL_H

#include <stdint.h>

#include "runtime/address.h"

enum url_word {
    URL_SEQ = 1,
    URL_PULL = 2,
    URL_RAW = 4,
    URL_UE = 8,
    URL_SPLIT = 16,
    URL_CI16 = 32,
    URL_TIME = 64
};

struct url {
    union address address;
    unsigned words;
    uint32_t ue; /* with URL_UE */
};

/* `allowed` is a set of words. */
bool url_parse(const char *text, unsigned allowed, enum address_use use, struct url *url,
               struct error *error);

#endif
