/* The UE's key file, which is read at the start and again at each SIGHUP. */
#ifndef UE_KEY_H
#define UE_KEY_H

#include "base/error.h"
#include "link/ue.h"

bool key_read(struct link_key *key, const char *path, struct error *error);

/* Gives the link the file's key if it is for the same id, and logs what came of it. */
void key_reload(struct link_ue *link, uint32_t id, const char *path);

#endif
