/* Reads the UE's one key. */
#include "key.h"

#include <inttypes.h>
#include <sodium.h>

#include "cli/key_file.h"
#include "runtime/clock.h"
#include "runtime/log.h"

bool key_read(struct link_key *key, const char *path, struct error *error)
{
    struct key_list list;
    bool is_read = key_file_read(&list, path, error);

    if (is_read && list.count != 1)
        is_read = reject(error,
                         "%s holds %zu keys, and a UE's key file holds one line from 'ntcq keygen'",
                         path, list.count);
    if (is_read)
        *key = list.keys[0];
    key_list_free(&list);
    return is_read;
}

static bool read_again(struct link_key *key, uint32_t id, const char *path, struct error *error)
{
    return key_file_can_reload(path, error) && key_read(key, path, error) &&
           (key->id == id ||
            reject(error, "%s is now for ue %" PRIu32 ", and a new id takes a restart", path,
                   key->id));
}

void key_reload(struct link_ue *link, uint32_t id, const char *path)
{
    struct error error = {0};
    struct link_key key = {0};

    if (read_again(&key, id, path, &error)) {
        link_ue_set_key(link, &key, clock_now());
        log_info("reloaded %s", path);
    } else {
        log_warning("keeping the old key: %s", error.text);
    }
    sodium_memzero(&key, sizeof key);
}
