/* Keeps a snapshot's users. */
#include "monitor/snapshot.h"

#include <stdlib.h>

void snapshot_add_user(struct snapshot *snapshot, const struct user_row *row)
{
    if (snapshot->user_count == snapshot->user_capacity) {
        const size_t capacity = 2 * snapshot->user_capacity + 1;
        struct user_row *grown = reallocarray(snapshot->users, capacity, sizeof *grown);

        snapshot->lacks_memory |= !grown;
        if (!grown)
            return;
        snapshot->users = grown;
        snapshot->user_capacity = capacity;
    }
    snapshot->users[snapshot->user_count++] = *row;
}
