/* Takes the name of a live source or sink apart. */
#include "io/url.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define SEPARATORS ",&"

/* By their bits. */
static const char *const word_names[] = {"seq", "pull", "raw", "ue=ID", "split", "ci16", "time"};

#define WORD_COUNT (sizeof word_names / sizeof *word_names)

/* The word's bit, or 0. */
static unsigned read_word(const char *word, size_t length, struct url *url)
{
    if (strncmp(word, "ue=", strlen("ue=")) == 0) {
        char *end;
        const unsigned long long id = strtoull(word + strlen("ue="), &end, 10);

        url->ue = (uint32_t)id;
        return isdigit((unsigned char)word[strlen("ue=")]) && end == word + length && id == url->ue
                   ? URL_UE
                   : 0;
    }
    for (size_t i = 0; i < WORD_COUNT; i++)
        if (strlen(word_names[i]) == length && strncmp(word, word_names[i], length) == 0)
            return 1U << i;
    return 0;
}

static bool reject_word(const char *text, const char *word, size_t length, unsigned allowed,
                        struct error *error)
{
    char names[64] = "";

    for (size_t i = 0; i < WORD_COUNT; i++)
        if (allowed >> i & 1)
            TEXT_APPEND(names, "%s%s",
                        !names[0]          ? ""
                        : allowed >> i > 1 ? ", "
                                           : " and ",
                        word_names[i]);
    return reject(error, "%s: '%.*s' is unknown here, or given twice; after the ? it takes %s",
                  text, (int)length, word, names);
}

bool url_parse(const char *text, unsigned allowed, enum address_use use, struct url *url,
               struct error *error)
{
    const char *start = strstr(text, "://") + strlen("://");
    const char *next = start + strcspn(start, "?");
    char host_and_port[1100];
    struct address_list list;

    snprintf(host_and_port, sizeof host_and_port, "%.*s", (int)(next - start), start);
    *url = (struct url){0};
    while (*next++) {
        const size_t length = strcspn(next, SEPARATORS);
        const unsigned word = read_word(next, length, url);

        if (!(word & allowed & ~url->words))
            return reject_word(text, next, length, allowed, error);
        url->words |= word;
        next += length;
    }
    if (!address_resolve(host_and_port, use, &list, error))
        return false;
    url->address = list.addresses[0];
    return true;
}
