/* Paces the users of a pool, and sorts the base station's answers among them. */
#include "ue_pool.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/key_file.h"
#include "link/packet.h"
#include "runtime/clock.h"
#include "runtime/log.h"
#include "runtime/udp.h"

#define TURNS_PER_STEP 64 /* then the answers get their turn */
#define SHORTEST_PAUSE (100 * MICROSECOND)
#define LONG_SILENCE   (3 * SECOND)
#define SWEEP_PERIOD   (10 * MILLISECOND) /* in which every user's timers are looked at */

struct ue_pool;

struct member {
    struct ue_pool *pool;
    struct link_ue *link;
    int64_t due;
    bool is_up, is_gone;
};

struct ue_pool {
    const struct ue_pool_config *config;
    struct ue_pool_result *result;
    struct error *error;
    struct loop loop;
    struct udp udp;
    union address base_station;
    struct member *members;
    uint32_t *by_session; /* a member's index + 1; only the pages in use take memory */
    size_t up_count, gone_count;

    /* The users take turns, evenly spread over each interval. */
    size_t next_turn;
    int64_t round_began;
    size_t next_swept;
    int64_t sweep_began;

    int64_t wall_offset; /* as of this step */
    int64_t began;
    int64_t ends_at;         /* NEVER until all are up */
    uint64_t reports_before; /* that were sent until then */
};

static void send_datagram(void *context, const uint8_t *bytes, size_t size)
{
    const struct member *member = context;
    struct ue_pool *pool = member->pool;
    struct packet_header header;

    if (packet_read_header(bytes, size, &header) && header.type == PACKET_STATUS)
        pool->by_session[header.session] = (uint32_t)(member - pool->members) + 1;
    udp_queue(&pool->udp, bytes, size, &(struct udp_route){.remote = pool->base_station});
}

static struct member *find_member(const struct ue_pool *pool, const struct packet_header *header)
{
    const struct ue_pool_config *config = pool->config;

    if (header->type != PACKET_WELCOME) {
        const uint32_t place = pool->by_session[header->session];

        return place ? &pool->members[place - 1] : NULL;
    }
    const struct link_key *key = bsearch(&(struct link_key){.id = header->id}, config->keys,
                                         config->user_count, sizeof *key, key_compare_ids);
    return key ? &pool->members[key - config->keys] : NULL;
}

static uint64_t count_reports(const struct ue_pool *pool)
{
    uint64_t count = 0;

    for (size_t i = 0; i < pool->config->user_count; i++)
        count += link_ue_counts(pool->members[i].link)->reports;
    return count;
}

static int64_t note_wait(const struct member *member, int64_t now)
{
    struct ue_pool *pool = member->pool;
    const int64_t wait =
        member->is_up && !member->is_gone ? now - link_ue_waiting_since(member->link) : 0;

    if (wait > LONG_SILENCE && pool->result->longest_wait <= LONG_SILENCE)
        log_warning("no answer from %s for %.1f s; still trying", pool->config->base_station,
                    in_seconds(wait));
    pool->result->longest_wait = later(pool->result->longest_wait, wait);
    return wait;
}

/* Runs a user's timers, and notes what has become of it. */
static void attend(struct member *member, int64_t now)
{
    struct ue_pool *pool = member->pool;
    const struct ue_pool_config *config = pool->config;
    const uint32_t id = config->keys[member - pool->members].id;

    note_wait(member, now);
    link_ue_set_wall_offset(member->link, pool->wall_offset);
    member->due = link_ue_tick(member->link, now);

    const enum link_ue_phase phase = link_ue_phase(member->link);
    if (phase == LINK_UE_REFUSED)
        fail(pool->error, "%s refused ue %" PRIu32 ": %s", config->base_station, id,
             link_ue_refusal(member->link));
    if (phase == LINK_UE_REPLACED)
        fail(pool->error, "another UE has connected with the key of ue %" PRIu32, id);
    if (phase == LINK_UE_RUNNING && !member->is_up && ++pool->up_count == config->user_count) {
        pool->result->connect_time = now - pool->began;
        pool->ends_at = now + config->duration;
        pool->reports_before = count_reports(pool);
    }
    pool->gone_count += phase == LINK_UE_DONE && !member->is_gone;
    member->is_up |= phase == LINK_UE_RUNNING;
    member->is_gone |= phase == LINK_UE_DONE;
}

static void on_datagram(struct udp *udp, const uint8_t *bytes, size_t size,
                        const struct udp_route *from)
{
    struct packet_header header;
    struct member *member =
        packet_read_header(bytes, size, &header) ? find_member(udp->context, &header) : NULL;
    const int64_t now = clock_now();

    (void)from;
    if (!member)
        return;
    note_wait(member, now);
    if (link_ue_receive(member->link, bytes, size, now))
        attend(member, now);
}

/* Each of these two does a bounded share of what is due, and returns when more is. */

static int64_t take_turns(struct ue_pool *pool, int64_t now)
{
    const struct ue_pool_config *config = pool->config;

    for (size_t count = 0;; count++) {
        const int64_t due = pool->round_began + config->interval * (int64_t)pool->next_turn /
                                                    (int64_t)config->user_count;
        struct member *member = &pool->members[pool->next_turn];

        if (due > now || count == TURNS_PER_STEP)
            return due > now ? later(due, now + SHORTEST_PAUSE) : now;
        if (now - due > MAX_LAG) {
            pool->round_began += now - due;
            pool->result->has_slipped |= pool->ends_at != NEVER;
        }
        if (due < pool->ends_at && link_ue_is_ready(member->link)) {
            link_ue_set_wall_offset(member->link, pool->wall_offset);
            link_ue_submit(member->link, NULL, now);
            attend(member, now);
        }
        if (++pool->next_turn == config->user_count) {
            pool->next_turn = 0;
            pool->round_began += config->interval;
        }
    }
}

static int64_t sweep(struct ue_pool *pool, int64_t now)
{
    if (now < pool->sweep_began)
        return pool->sweep_began;
    for (size_t count = 0; pool->next_swept < pool->config->user_count; pool->next_swept++) {
        struct member *member = &pool->members[pool->next_swept];
        const bool is_leaving = now >= pool->ends_at && !member->is_gone;

        if (now < member->due && !is_leaving)
            continue;
        if (count++ == TURNS_PER_STEP)
            return now;
        if (is_leaving)
            link_ue_finish(member->link);
        attend(member, now);
    }
    pool->next_swept = 0;
    return pool->sweep_began = now + SWEEP_PERIOD;
}

static int64_t step(void *context, int64_t now)
{
    struct ue_pool *pool = context;
    const struct ue_pool_config *config = pool->config;

    pool->wall_offset = clock_wall_offset();

    const int64_t due = earlier(take_turns(pool, now), sweep(pool, now));
    udp_flush(&pool->udp);
    if (pool->ends_at == NEVER && now - pool->began > config->timeout)
        fail(pool->error,
             "after %.1f s, %zu of %zu users are up; check the address, and that the base station "
             "at %s has these keys",
             in_seconds(config->timeout), pool->up_count, config->user_count, config->base_station);
    if (now - pool->ends_at > config->timeout)
        fail(pool->error, "%s has not acknowledged the last reports of %zu users",
             config->base_station, config->user_count - pool->gone_count);
    if (pool->error->status != STATUS_DONE || pool->gone_count == config->user_count)
        loop_stop(&pool->loop);
    return due;
}

static bool gather(struct ue_pool *pool)
{
    struct link_ue_config link = pool->config->link;

    pool->members = calloc(pool->config->user_count, sizeof *pool->members);
    pool->by_session = calloc(SESSION_INDEX_LIMIT, sizeof *pool->by_session);
    if (!pool->members || !pool->by_session)
        return fail(pool->error, "out of memory");

    link.send = send_datagram;
    link.wall_offset = pool->wall_offset = clock_wall_offset();
    for (size_t i = 0; i < pool->config->user_count; i++) {
        link.key = pool->config->keys[i];
        link.context = &pool->members[i];
        pool->members[i] = (struct member){pool, link_ue_create(&link, clock_now())};
        if (!pool->members[i].link)
            return fail(pool->error, "out of memory");
    }
    return true;
}

/* Those that are still there say goodbye. */
static void conclude(struct ue_pool *pool, int64_t now)
{
    struct ue_pool_result *result = pool->result;
    const int64_t all_up_at = pool->began + result->connect_time;

    if (pool->ends_at == NEVER)
        fail(pool->error, "stopped with %zu of %zu users up", pool->up_count, result->user_count);
    result->reports = count_reports(pool);
    result->rate = (double)(result->reports - pool->reports_before) /
                   in_seconds(later(earlier(now, pool->ends_at) - all_up_at, 1));
    for (size_t i = 0; i < result->user_count; i++) {
        const struct link_ue_counts *counts = link_ue_counts(pool->members[i].link);

        if (note_wait(&pool->members[i], now) > LONG_SILENCE)
            fail(pool->error, "%s has stopped answering", pool->config->base_station);
        result->withheld += counts->withheld;
        result->repairs += counts->repairs;
        result->reconnections += counts->sessions - 1;
        result->round_trip += counts->round_trip / (int64_t)result->user_count;
        link_ue_abort(pool->members[i].link, now);
    }
    udp_flush(&pool->udp);
}

bool ue_pool_run(const struct ue_pool_config *config, struct ue_pool_result *result,
                 struct error *error)
{
    struct ue_pool pool = {config, result, error, .ends_at = NEVER};
    struct address_list addresses;

    *result = (struct ue_pool_result){.user_count = config->user_count};
    pool.udp = (struct udp){.receive = on_datagram, .context = &pool, .is_busy = true};
    if (address_resolve(config->base_station, ADDRESS_TO_SEND_TO, &addresses, error) &&
        loop_open(&pool.loop, error) &&
        udp_open_toward(&pool.udp, &pool.loop, &addresses.addresses[0], error) && gather(&pool)) {
        pool.base_station = addresses.addresses[0];
        pool.began = pool.round_began = clock_now();
        loop_run(&pool.loop, step, &pool);
        conclude(&pool, clock_now());
    }

    loop_close(&pool.loop);
    udp_free(&pool.udp);
    for (size_t i = 0; pool.members && i < config->user_count; i++)
        link_ue_destroy(pool.members[i].link);
    free(pool.members);
    free(pool.by_session);
    return error->status == STATUS_DONE;
}
