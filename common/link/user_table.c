/* Keeps the table of users. A session index is the user's slot above an 8-bit generation. */
#include "link/user_table.h"

#include <sodium.h>
#include <stdlib.h>

#define GENERATION_BITS 8
#define NO_SLOT         UINT32_MAX

_Static_assert(LINK_MAX_USERS << GENERATION_BITS == SESSION_INDEX_LIMIT,
               "every session index has a slot");

static int compare_id(const void *id, const void *element)
{
    uint32_t wanted = *(const uint32_t *)id;
    uint32_t found = (*(struct user *const *)element)->key.id;

    return (wanted > found) - (wanted < found);
}

static struct user *find_id(struct user *const *users, size_t count, uint32_t id)
{
    struct user **found = count ? bsearch(&id, users, count, sizeof(void *), compare_id) : NULL;

    return found ? *found : NULL;
}

struct user *user_table_find_id(const struct user_table *table, uint32_t id)
{
    return find_id(table->by_id, table->count, id);
}

static void free_user(struct user *user)
{
    sodium_memzero(user, sizeof *user);
    free(user);
}

/* The users for a list of keys: those that there are, and new ones without a slot. */
static struct user **list_users(const struct user_table *table, const struct link_key *keys,
                                size_t count)
{
    struct user **users = calloc(count, sizeof(void *));

    for (size_t i = 0; users && i < count; i++) {
        users[i] = user_table_find_id(table, keys[i].id);
        if (users[i] && sodium_memcmp(users[i]->key.secret, keys[i].secret, LINK_KEY_SIZE) == 0)
            continue;

        users[i] = malloc(sizeof(struct user));
        if (!users[i]) {
            while (i-- > 0)
                if (users[i]->slot == NO_SLOT)
                    free_user(users[i]);
            free(users);
            return NULL;
        }
        *users[i] = (struct user){.key = keys[i], .slot = NO_SLOT};
    }
    return users;
}

bool user_table_set_keys(struct user_table *table, const struct link_key *keys, size_t count,
                         void (*drop)(void *context, struct user *user), void *context)
{
    struct user **users = count ? list_users(table, keys, count) : NULL;
    uint32_t slot = 0;

    if (count && !users)
        return false;

    for (size_t i = 0; i < table->count; i++) {
        struct user *user = table->by_id[i];

        if (find_id(users, count, user->key.id) != user) {
            drop(context, user);
            table->by_slot[user->slot] = NULL;
            free_user(user);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (users[i]->slot != NO_SLOT)
            continue;
        while (table->by_slot[slot])
            slot++;
        table->by_slot[slot] = users[i];
        users[i]->slot = slot;
    }
    free(table->by_id);
    table->by_id = users;
    table->count = count;
    return true;
}

static struct session *find_session(struct user *user, uint32_t index)
{
    struct session *sessions[] = {&user->session, &user->offer.session, &user->displaced};

    for (size_t i = 0; i < sizeof sessions / sizeof(void *); i++)
        if (sessions[i]->is_open && sessions[i]->index == index)
            return sessions[i];
    return NULL;
}

struct session *user_table_find_session(const struct user_table *table, uint32_t index,
                                        struct user **user)
{
    *user = table->by_slot[index >> GENERATION_BITS];
    return *user ? find_session(*user, index) : NULL;
}

uint32_t user_table_next_index(struct user *user)
{
    uint32_t index;

    do
        index = user->slot << GENERATION_BITS | ++user->generation;
    while (find_session(user, index));
    return index;
}
