/* Paces the users of a crowd, and sorts the base station's answers among them. */
#include "crowd.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/key_file.h"
#include "link/packet.h"
#include "runtime/clock.h"
#include "runtime/log.h"
#include "runtime/udp.h"

#define TURNS_PER_STEP 64                  /* then the answers get their turn */
#define MAX_LAG        (100 * MILLISECOND) /* that is made up for; beyond it the schedule slips */
#define SHORTEST_PAUSE (100 * MICROSECOND)
#define LONG_SILENCE   (3 * SECOND)
#define SWEEP_PERIOD   (10 * MILLISECOND) /* in which every user's timers are looked at */

struct crowd;

struct member {
    struct crowd *crowd;
    struct link_ue *link;
    int64_t due;
    bool is_up, is_gone;
};

struct crowd {
    const struct crowd_config *config;
    struct crowd_result *result;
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

    int64_t began;
    int64_t ends_at;         /* NEVER until all are up */
    uint64_t reports_before; /* that were sent until then */
};

static void send_datagram(void *context, const uint8_t *bytes, size_t size)
{
    const struct member *member = context;
    struct crowd *crowd = member->crowd;
    struct packet_header header;

    if (packet_read_header(bytes, size, &header) && header.type == PACKET_STATUS)
        crowd->by_session[header.session] = (uint32_t)(member - crowd->members) + 1;
    udp_queue(&crowd->udp, bytes, size, &crowd->base_station);
}

static struct member *find_member(const struct crowd *crowd, const struct packet_header *header)
{
    const struct crowd_config *config = crowd->config;

    if (header->type != PACKET_WELCOME) {
        const uint32_t place = crowd->by_session[header->session];

        return place ? &crowd->members[place - 1] : NULL;
    }
    const struct link_key *key = bsearch(&(struct link_key){.id = header->id}, config->keys,
                                         config->user_count, sizeof *key, key_compare_ids);
    return key ? &crowd->members[key - config->keys] : NULL;
}

static uint64_t count_reports(const struct crowd *crowd)
{
    uint64_t count = 0;

    for (size_t i = 0; i < crowd->config->user_count; i++)
        count += link_ue_counts(crowd->members[i].link)->reports;
    return count;
}

static int64_t note_wait(const struct member *member, int64_t now)
{
    struct crowd *crowd = member->crowd;
    const int64_t wait =
        member->is_up && !member->is_gone ? now - link_ue_waiting_since(member->link) : 0;

    if (wait > LONG_SILENCE && crowd->result->longest_wait <= LONG_SILENCE)
        log_warning("no answer from %s for %.1f s; still trying", crowd->config->base_station,
                    in_seconds(wait));
    crowd->result->longest_wait = later(crowd->result->longest_wait, wait);
    return wait;
}

/* Runs a user's timers, and notes what has become of it. */
static void attend(struct member *member, int64_t now)
{
    struct crowd *crowd = member->crowd;
    const struct crowd_config *config = crowd->config;
    const uint32_t id = config->keys[member - crowd->members].id;

    note_wait(member, now);
    member->due = link_ue_tick(member->link, now);

    const enum link_ue_phase phase = link_ue_phase(member->link);
    if (phase == LINK_UE_REFUSED)
        fail(crowd->error, "%s refused ue %" PRIu32 ": %s", config->base_station, id,
             link_ue_refusal(member->link));
    if (phase == LINK_UE_REPLACED)
        fail(crowd->error, "another UE has connected with the key of ue %" PRIu32, id);
    if (phase == LINK_UE_RUNNING && !member->is_up && ++crowd->up_count == config->user_count) {
        crowd->result->connect_time = now - crowd->began;
        crowd->ends_at = now + config->duration;
        crowd->reports_before = count_reports(crowd);
    }
    crowd->gone_count += phase == LINK_UE_DONE && !member->is_gone;
    member->is_up |= phase == LINK_UE_RUNNING;
    member->is_gone |= phase == LINK_UE_DONE;
}

static void on_datagram(struct udp *udp, const uint8_t *bytes, size_t size,
                        const union address *from)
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

static int64_t take_turns(struct crowd *crowd, int64_t now)
{
    const struct crowd_config *config = crowd->config;

    for (size_t count = 0;; count++) {
        const int64_t due = crowd->round_began + config->interval * (int64_t)crowd->next_turn /
                                                     (int64_t)config->user_count;
        struct member *member = &crowd->members[crowd->next_turn];

        if (due > now || count == TURNS_PER_STEP)
            return due > now ? later(due, now + SHORTEST_PAUSE) : now;
        if (now - due > MAX_LAG) {
            crowd->round_began += now - due;
            crowd->result->has_slipped |= crowd->ends_at != NEVER;
        }
        if (due < crowd->ends_at && link_ue_is_ready(member->link)) {
            link_ue_submit(member->link, NULL, now);
            attend(member, now);
        }
        if (++crowd->next_turn == config->user_count) {
            crowd->next_turn = 0;
            crowd->round_began += config->interval;
        }
    }
}

static int64_t sweep(struct crowd *crowd, int64_t now)
{
    if (now < crowd->sweep_began)
        return crowd->sweep_began;
    for (size_t count = 0; crowd->next_swept < crowd->config->user_count; crowd->next_swept++) {
        struct member *member = &crowd->members[crowd->next_swept];
        const bool is_leaving = now >= crowd->ends_at && !member->is_gone;

        if (now < member->due && !is_leaving)
            continue;
        if (count++ == TURNS_PER_STEP)
            return now;
        if (is_leaving)
            link_ue_finish(member->link);
        attend(member, now);
    }
    crowd->next_swept = 0;
    return crowd->sweep_began = now + SWEEP_PERIOD;
}

static int64_t step(void *context, int64_t now)
{
    struct crowd *crowd = context;
    const struct crowd_config *config = crowd->config;
    const int64_t due = earlier(take_turns(crowd, now), sweep(crowd, now));

    udp_flush(&crowd->udp);
    if (crowd->ends_at == NEVER && now - crowd->began > config->timeout)
        fail(crowd->error,
             "after %.1f s, %zu of %zu users are up; check the address, and that the base station "
             "at %s has these keys",
             in_seconds(config->timeout), crowd->up_count, config->user_count,
             config->base_station);
    if (now - crowd->ends_at > config->timeout)
        fail(crowd->error, "%s has not acknowledged the last reports of %zu users",
             config->base_station, config->user_count - crowd->gone_count);
    if (crowd->error->status != STATUS_DONE || crowd->gone_count == config->user_count)
        loop_stop(&crowd->loop);
    return due;
}

static bool gather(struct crowd *crowd)
{
    struct link_ue_config link = crowd->config->link;

    crowd->members = calloc(crowd->config->user_count, sizeof *crowd->members);
    crowd->by_session = calloc(SESSION_INDEX_LIMIT, sizeof *crowd->by_session);
    if (!crowd->members || !crowd->by_session)
        return fail(crowd->error, "out of memory");

    link.send = send_datagram;
    link.wall_offset = clock_wall() - clock_now();
    for (size_t i = 0; i < crowd->config->user_count; i++) {
        link.key = crowd->config->keys[i];
        link.context = &crowd->members[i];
        crowd->members[i] = (struct member){crowd, link_ue_create(&link, clock_now())};
        if (!crowd->members[i].link)
            return fail(crowd->error, "out of memory");
    }
    return true;
}

/* Those that are still there say goodbye. */
static void conclude(struct crowd *crowd, int64_t now)
{
    struct crowd_result *result = crowd->result;
    const int64_t all_up_at = crowd->began + result->connect_time;

    if (crowd->ends_at == NEVER)
        fail(crowd->error, "stopped with %zu of %zu users up", crowd->up_count, result->user_count);
    result->reports = count_reports(crowd);
    result->rate = (double)(result->reports - crowd->reports_before) /
                   in_seconds(later(earlier(now, crowd->ends_at) - all_up_at, 1));
    for (size_t i = 0; i < result->user_count; i++) {
        const struct link_ue_counts *counts = link_ue_counts(crowd->members[i].link);

        if (note_wait(&crowd->members[i], now) > LONG_SILENCE)
            fail(crowd->error, "%s has stopped answering", crowd->config->base_station);
        result->repairs += counts->repairs;
        result->reconnections += counts->sessions - 1;
        result->round_trip += counts->round_trip / (int64_t)result->user_count;
        link_ue_abort(crowd->members[i].link, now);
    }
    udp_flush(&crowd->udp);
}

bool crowd_run(const struct crowd_config *config, struct crowd_result *result, struct error *error)
{
    struct crowd crowd = {config, result, error, .ends_at = NEVER};
    struct address_list addresses;

    *result = (struct crowd_result){.user_count = config->user_count};
    crowd.udp = (struct udp){on_datagram, &crowd, .is_busy = true};
    if (address_resolve(config->base_station, ADDRESS_TO_SEND_TO, &addresses, error) &&
        loop_open(&crowd.loop, error) &&
        udp_open_toward(&crowd.udp, &crowd.loop, &addresses.addresses[0], error) &&
        gather(&crowd)) {
        crowd.base_station = addresses.addresses[0];
        crowd.began = crowd.round_began = clock_now();
        loop_run(&crowd.loop, step, &crowd);
        conclude(&crowd, clock_now());
    }

    loop_close(&crowd.loop);
    udp_free(&crowd.udp);
    for (size_t i = 0; crowd.members && i < config->user_count; i++)
        link_ue_destroy(crowd.members[i].link);
    free(crowd.members);
    free(crowd.by_session);
    return error->status == STATUS_DONE;
}
