/* The base station's side of the handshake. */
#ifndef LINK_ADMISSION_H
#define LINK_ADMISSION_H

#include "link/user_table.h"

struct admission {
    const struct link_bs_config *config;
    int64_t busy_until; /* by the rate limit's reckoning */
};

/* Answers a genuine hello with an offer or a refusal. It touches no live session. */
enum link_verdict admission_greet(struct admission *admission, struct user *user,
                                  const struct packet_header *header, const uint8_t *bytes,
                                  size_t size, const struct link_address *from, int64_t now);

/* Whether the user's offer goes on with the run that the base station knows. */
bool admission_continues_run(const struct user *user);

#endif
