/* Puts the link on sockets, and tells the user how the link is doing. */
#include "agent.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "cli/key_file.h"
#include "cli/share_text.h"
#include "key.h"
#include "metrics.h"
#include "runtime/clock.h"
#include "runtime/log.h"
#include "runtime/notify.h"
#include "runtime/udp.h"
#include "settings/settings_text.h"

#define SEARCH_AFTER    (500 * MILLISECOND) /* of silence, send to each of the host's addresses */
#define FIRST_COMPLAINT (3 * SECOND)
#define NEXT_COMPLAINTS (30 * SECOND)

/* One address of the base station. */
struct peer {
    struct udp udp; /* first, so that a socket leads to its peer */
    union address address;
    bool is_open;
};

struct agent {
    const struct agent_config *config;
    struct error *error;
    struct link_ue *link;
    struct loop loop;
    struct player player;
    struct metrics metrics;
    struct monitor monitor;

    struct peer peers[MAX_ADDRESSES];
    size_t peer_count;
    const struct peer *answering; /* the one last heard from */
    int send_fault;               /* libuv's error for the last datagram, or 0 */

    unsigned budget; /* as it was last set; 0 in a mode that has none */
    bool has_told_old_peer;

    unsigned complaint_count; /* about the present silence */
    struct log_limit overload_limit;
    bool has_told_overload;
    struct log_limit uplink_limit;
    bool has_told_uplink;
    uint64_t withheld_count; /* as last seen */
};

static void send_datagram(void *context, const uint8_t *bytes, size_t size)
{
    struct agent *agent = context;
    bool is_searching =
        !agent->answering || clock_now() - link_ue_waiting_since(agent->link) > SEARCH_AFTER;

    agent->send_fault = UV_UNKNOWN;
    for (struct peer *peer = agent->peers; peer < agent->peers + agent->peer_count; peer++) {
        if (peer->is_open && (is_searching || peer == agent->answering)) {
            int fault =
                udp_send(&peer->udp, bytes, size, &(struct udp_route){.remote = peer->address});

            agent->send_fault = agent->send_fault ? fault : 0;
        }
    }
}

static void on_datagram(struct udp *udp, const uint8_t *bytes, size_t size,
                        const struct udp_route *from)
{
    struct agent *agent = udp->context;
    bool was_connecting = link_ue_phase(agent->link) == LINK_UE_CONNECTING;
    int64_t now = clock_now();

    (void)from;
    if (!link_ue_receive(agent->link, bytes, size, now))
        return;
    agent->answering = (const struct peer *)udp;
    if (agent->monitor.server && link_ue_counts(agent->link)->round_trip_sample)
        histogram_add(&agent->metrics.round_trips, link_ue_counts(agent->link)->round_trip_sample);

    if ((was_connecting || agent->complaint_count) &&
        link_ue_phase(agent->link) == LINK_UE_RUNNING) {
        progress_clear(&agent->player.progress);
        log_info("%s to %s as ue %" PRIu32 ": %s", was_connecting ? "connected" : "reconnected",
                 address_text(&agent->answering->address).text, agent->config->link.key.id,
                 settings_text(&agent->config->link.settings).text);
    }
    agent->complaint_count = 0;
}

struct silence_text {
    char text[512];
};

static struct silence_text describe_silence(const struct agent *agent, int64_t duration)
{
    struct silence_text result;

    snprintf(result.text, sizeof result.text,
             "no answer from %s for %.1f s%s%s; check the address, that ntcq-bs runs there with "
             "its UDP port open, and that its key file has this key under id %" PRIu32,
             agent->config->base_station, in_seconds(duration),
             agent->send_fault ? ", and sending fails: " : "",
             agent->send_fault ? uv_strerror(agent->send_fault) : "", agent->config->link.key.id);
    return result;
}

/* Warns of a silent base station, or gives up on it. Returns when to look again. */
static int64_t watch_silence(struct agent *agent, int64_t now)
{
    const int64_t since = link_ue_waiting_since(agent->link);

    if (since == NEVER || link_ue_phase(agent->link) >= LINK_UE_CLOSING)
        return NEVER;

    int64_t give_up_at = agent->config->timeout ? since + agent->config->timeout : NEVER;
    int64_t complain_at = since + FIRST_COMPLAINT + agent->complaint_count * NEXT_COMPLAINTS;
    if (now >= give_up_at) {
        fail(agent->error, "%s", describe_silence(agent, now - since).text);
        loop_stop(&agent->loop);
    } else if (now >= complain_at) {
        progress_clear(&agent->player.progress);
        log_warning("%s; still trying", describe_silence(agent, now - since).text);
        agent->complaint_count++;
    }
    return earlier(give_up_at, complain_at);
}

static void watch_overload(struct agent *agent, int64_t now)
{
    const struct link_ue_counts *counts = link_ue_counts(agent->link);
    const bool is_slowed = counts->period > 0 && counts->withheld > agent->withheld_count;

    agent->withheld_count = counts->withheld;
    if (is_slowed && !agent->has_told_overload && log_limit_allows(&agent->overload_limit, now)) {
        progress_clear(&agent->player.progress);
        log_warning("the base station is overloaded, and asks for fewer reports: "
                    "one in %.1f ms for now",
                    1e3 * in_seconds(counts->period));
        agent->has_told_overload = true;
    } else if (counts->period == 0 && agent->has_told_overload) {
        progress_clear(&agent->player.progress);
        log_info("reporting at the full rate again; %" PRIu64 " frames were withheld so far",
                 counts->withheld);
        agent->has_told_overload = false;
    }
}

static void watch_uplink(struct agent *agent, int64_t now)
{
    const struct link_ue_counts *counts = link_ue_counts(agent->link);

    if (counts->capacity > 0 && !agent->has_told_uplink &&
        log_limit_allows(&agent->uplink_limit, now)) {
        progress_clear(&agent->player.progress);
        log_warning("reports are queueing on the uplink, which carries about %.0f kbit/s; sending "
                    "fewer repeats, and if need be fewer reports",
                    counts->capacity / 1e3);
        agent->has_told_uplink = true;
    } else if (counts->capacity == 0 && agent->has_told_uplink) {
        progress_clear(&agent->player.progress);
        log_info("the uplink carries every report and repeat again");
        agent->has_told_uplink = false;
    }
}

static void watch_peer(struct agent *agent)
{
    const struct ntcq_settings *settings = &agent->config->link.settings;
    const bool is_missing = link_ue_has_old_peer(agent->link) &&
                            (agent->player.source->frame.is_timed ||
                             (agent->budget && agent->budget != budget_of(settings)));

    if (is_missing && !agent->has_told_old_peer) {
        progress_clear(&agent->player.progress);
        log_warning("the base station is of an older version, which takes neither the radio's "
                    "times nor a new budget; upgrade it");
    }
    agent->has_told_old_peer = is_missing;
}

static int64_t step(void *context, int64_t now)
{
    struct agent *agent = context;

    link_ue_set_wall_offset(agent->link, clock_wall_offset());

    int64_t due = player_step(&agent->player, now);
    due = earlier(due, link_ue_tick(agent->link, clock_now()));
    if (link_ue_phase(agent->link) >= LINK_UE_DONE)
        loop_stop(&agent->loop);
    watch_overload(agent, now);
    watch_uplink(agent, now);
    watch_peer(agent);
    return earlier(due, watch_silence(agent, now));
}

/* A family that this host lacks is no fault while the name has an address in another. */
static bool open_peers(struct agent *agent)
{
    struct address_list list;
    struct error cause = {0};
    bool has_any = false;

    if (!address_resolve(agent->config->base_station, ADDRESS_TO_SEND_TO, &list, agent->error))
        return false;
    for (; agent->peer_count < list.count; agent->peer_count++) {
        struct peer *peer = &agent->peers[agent->peer_count];

        peer->address = list.addresses[agent->peer_count];
        peer->udp.receive = on_datagram;
        peer->udp.context = agent;
        peer->is_open = udp_open_toward(&peer->udp, &agent->loop, &peer->address, &cause);
        has_any |= peer->is_open;
    }
    return has_any || fail(agent->error, "%s", cause.text);
}

static bool open_link(struct agent *agent, const struct source *source)
{
    struct link_ue_config config = agent->config->link;

    config.is_lossless = player_is_lossless(source, agent->config->player.interval);
    config.wall_offset = clock_wall_offset();
    config.tells_round_trip = true;
    config.context = agent;
    config.send = send_datagram;
    agent->budget =
        mode_of(&config.settings)->budget_range ? (unsigned)budget_of(&config.settings) : 0;
    agent->link = link_ue_create(&config, clock_now());
    return agent->link || fail(agent->error, "out of memory");
}

static void reload_budget(struct agent *agent)
{
    const struct agent_config *config = agent->config;
    const struct budget_range range = link_budget_range(&config->link.settings);
    struct error error = {0};
    unsigned budget;

    if (!key_file_can_reload(config->service.path, &error) ||
        !config->read_budget(config, &budget, &error))
        log_warning("keeping the old budget: %s", error.text);
    else if (budget == agent->budget)
        log_info(
            "reloaded %s: the budget stays at %u bits, as the file or a flag that overrides it "
            "says; any other change takes a restart",
            config->service.path, budget);
    else if (!link_ue_set_budget(agent->link, budget))
        log_warning("keeping the old budget: %u bits are not from %zu to %zu", budget, range.least,
                    range.most);
    else
        log_info("reloaded %s: %u bits a report; any other change takes a restart",
                 config->service.path, agent->budget = budget);
}

static void on_hangup(uv_signal_t *handle, int number)
{
    struct agent *agent = handle->data;

    (void)number;
    progress_clear(&agent->player.progress);
    key_reload(agent->link, agent->config->link.key.id, agent->config->key_path);
    if (agent->config->service.path && agent->budget)
        reload_budget(agent);
}

static void conclude(struct agent *agent)
{
    const uint32_t id = agent->config->link.key.id;

    progress_clear(&agent->player.progress);
    if (link_ue_phase(agent->link) == LINK_UE_REFUSED)
        fail(agent->error, "%s refused ue %" PRIu32 ": %s%s", agent->config->base_station, id,
             link_ue_refusal(agent->link),
             agent->config->link.settings.prior &&
                     strstr(link_ue_refusal(agent->link), "newer version")
                 ? "; upgrade the base station, or try --prior none"
                 : "");
    if (link_ue_phase(agent->link) == LINK_UE_REPLACED)
        fail(agent->error,
             "another UE has connected to %s with the key of ue %" PRIu32
             ", and replaces this one; give each UE its own key",
             agent->config->base_station, id);
    if (agent->loop.was_signalled)
        link_ue_abort(agent->link, clock_now());
}

static void print_summary(const struct link_ue_counts *counts, const struct source *source)
{
    double encodings = counts->encodings ? (double)counts->encodings : 1;

    if (source->is_live)
        log_info("%s: %" PRIu64 " frames were dropped for newer ones, and %" PRIu64
                 " were lost on their way here",
                 source->name, source->dropped_count, source->lost_count);
    if (counts->withheld > 0)
        log_info("%" PRIu64 " frames were withheld, as the base station was overloaded",
                 counts->withheld);
    if (counts->thinned > 0)
        log_info("%" PRIu64 " frames got no report, as the uplink had no room", counts->thinned);
    log_info("summary: %" PRIu64 " frames, %" PRIu64 " skipped, mean J %.4f, "
             "%.1f feedback bits per report; %" PRIu64 " bytes sent, %" PRIu64 " received; "
             "sessions %" PRIu64 ", repairs %" PRIu64 ", round trip %.2f ms; %s",
             counts->frames, counts->skipped, counts->gain_sum / encodings,
             (double)counts->feedback_bits / encodings, counts->bytes_sent, counts->bytes_received,
             counts->sessions, counts->repairs, 1e3 * in_seconds(counts->round_trip),
             share_text(&counts->share, counts->ahead).text);
}

bool agent_run(const struct agent_config *config, struct source *source, struct error *error)
{
    struct agent agent = {.config = config, .error = error};

    agent.metrics = (struct metrics){&config->link, &agent.player, clock_now()};
    agent.monitor = metrics_monitor(&agent.metrics);
    if (loop_open(&agent.loop, error) && open_peers(&agent) && open_link(&agent, source) &&
        loop_watch_hangup(&agent.loop, on_hangup, &agent, error) &&
        monitor_open(&agent.monitor, &agent.loop, config->service.http, error) &&
        player_open(&agent.player, &config->player, source, agent.link, &agent.loop, error)) {
        agent.player.handling = agent.monitor.server ? &agent.metrics.handling : NULL;
        notify_systemd("READY=1");
        loop_run(&agent.loop, step, &agent);
        notify_systemd("STOPPING=1");
        conclude(&agent);
        print_summary(link_ue_counts(agent.link), source);
    }

    monitor_close(&agent.monitor);
    player_close(&agent.player);
    link_ue_destroy(agent.link);
    loop_close(&agent.loop);
    for (size_t i = 0; i < MAX_ADDRESSES; i++)
        udp_free(&agent.peers[i].udp);
    return error->status == STATUS_DONE;
}
