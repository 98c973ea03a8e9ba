/* ntcq link: relays datagrams between UEs and a base station through an impaired network. */
#include <inttypes.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "cli/link_options.h"
#include "cli/network_files.h"
#include "commands.h"
#include "runtime/clock.h"
#include "runtime/log.h"
#include "runtime/udp.h"

#define MAX_FLOWS   16384
#define STALE_AFTER (60 * SECOND) /* of silence, a flow may go to a newcomer */

struct arguments {
    const char *listen, *to;
    struct network_config network;
};

/* One UE. It has a socket of its own toward the base station, which tells the answers apart. */
struct flow {
    struct udp_route ue; /* first, so that a flow can be looked up as its address */
    struct relay *relay;
    struct udp udp;
    struct network_port port;
    int64_t heard_at;
};

struct relay {
    struct loop loop;
    struct udp udp;
    struct udp_route base_station;
    struct network network;
    int64_t began_at;
    struct flow *flows[MAX_FLOWS];
    size_t flow_count;
    bool is_full;           /* of flows, or out of sockets */
    void *flows_by_address; /* a tsearch() tree */
    size_t ue_count;
    struct log_limit refusal_limit;
};

static const struct option options[] = {
    {"listen", "HOST:PORT", "where the UEs send to; port 0 takes a free one", parse_text,
     offsetof(struct arguments, listen), .is_required = true},
    {"to", "HOST:PORT", "where ntcq-bs listens", parse_text, offsetof(struct arguments, to),
     .is_required = true},
    {0},
};

static int compare_addresses(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(union address));
}

static void on_downlink(struct udp *udp, const uint8_t *bytes, size_t size,
                        const struct udp_route *from)
{
    struct flow *flow = udp->context;
    struct relay *relay = flow->relay;

    (void)from;
    network_send(&relay->network, &flow->port, DOWNLINK, bytes, size,
                 clock_now() - relay->began_at);
}

static struct flow *open_flow(struct relay *relay, int64_t now)
{
    struct flow *flow = calloc(1, sizeof *flow);
    struct error error = {0};

    if (!flow)
        return NULL;
    flow->relay = relay;
    flow->udp = (struct udp){.receive = on_downlink, .context = flow};
    flow->port = network_port(&relay->network, relay->flow_count, now - relay->began_at);

    /* A flow that fails stays in the list too, as the loop may know its handle. */
    relay->flows[relay->flow_count++] = flow;
    relay->is_full = relay->flow_count == MAX_FLOWS;
    if (udp_open_toward(&flow->udp, &relay->loop, &relay->base_station.remote, &error))
        return flow;
    log_warning("%s", error.text);
    flow->heard_at = NEVER;
    relay->is_full = true;
    return NULL;
}

static struct flow *take_stale_flow(struct relay *relay, int64_t now)
{
    for (size_t i = 0; i < relay->flow_count; i++) {
        if (relay->flows[i]->heard_at < now - STALE_AFTER) {
            tdelete(relay->flows[i], &relay->flows_by_address, compare_addresses);
            return relay->flows[i];
        }
    }
    return NULL;
}

static struct flow *find_flow(struct relay *relay, const union address *ue, int64_t now)
{
    struct flow **found = tfind(ue, &relay->flows_by_address, compare_addresses);

    if (found)
        return *found;

    struct flow *flow = relay->is_full ? take_stale_flow(relay, now) : open_flow(relay, now);
    if (!flow)
        return NULL;
    flow->ue.remote = *ue;
    relay->ue_count++;
    return tsearch(flow, &relay->flows_by_address, compare_addresses) ? flow : NULL;
}

static void on_uplink(struct udp *udp, const uint8_t *bytes, size_t size,
                      const struct udp_route *from)
{
    struct relay *relay = udp->context;
    int64_t now = clock_now();
    struct flow *flow = find_flow(relay, &from->remote, now);

    if (flow) {
        flow->ue.local = from->local;
        flow->heard_at = now;
        network_send(&relay->network, &flow->port, UPLINK, bytes, size, now - relay->began_at);
    } else if (log_limit_allows(&relay->refusal_limit, now)) {
        log_warning("no room for the UE at %s beside %zu others", address_text(&from->remote).text,
                    relay->flow_count);
    }
}

static int64_t step(void *context, int64_t now)
{
    struct relay *relay = context;
    struct datagram *datagram;

    while ((datagram = network_take(&relay->network, now - relay->began_at))) {
        struct flow *flow = relay->flows[datagram->user];

        if (datagram->direction == UPLINK)
            udp_send(&flow->udp, datagram->bytes, datagram->size, &relay->base_station);
        else
            udp_send(&relay->udp, datagram->bytes, datagram->size, &flow->ue);
        free(datagram);
    }

    int64_t due = network_deadline(&relay->network);
    return due == NEVER ? NEVER : relay->began_at + due;
}

static void on_hangup(uv_signal_t *handle, int number)
{
    struct network_config *config = &((struct relay *)handle->data)->network.config;
    struct error error = {0};

    (void)number;
    if (!config->impairments[UPLINK].script && !config->impairments[DOWNLINK].script)
        log_info("there is no --script to read again");
    else if (network_scripts_read(config, &error))
        log_info("reloaded the script, whose times still count from the start");
    else
        log_warning("keeping the old script: %s", error.text);
}

static void print_summary(const struct relay *relay)
{
    log_info("summary: %zu UE address%s", relay->ue_count, relay->ue_count == 1 ? "" : "es");
    for (size_t direction = 0; direction < DIRECTION_COUNT; direction++) {
        const struct impairment_counts *counts = &relay->network.counts[direction];

        log_info("%s: %" PRIu64 " datagrams, %" PRIu64 " bytes; %" PRIu64 " lost, %" PRIu64
                 " in outages, %" PRIu64 " over the rate; %" PRIu64 " duplicated, %" PRIu64
                 " reordered, %" PRIu64 " corrupted",
                 direction == UPLINK ? "uplink" : "downlink", counts->offered, counts->bytes,
                 counts->lost, counts->cut, counts->overflowed, counts->duplicated,
                 counts->reordered, counts->corrupted);
    }
}

static bool serve(struct relay *relay, const struct arguments *arguments, struct error *error)
{
    struct address_list list;

    relay->udp = (struct udp){.receive = on_uplink, .context = relay};
    relay->network.config = arguments->network;
    if (!network_files_read(&relay->network.config, error) ||
        !address_resolve(arguments->to, ADDRESS_TO_SEND_TO, &list, error) ||
        !loop_open(&relay->loop, error) ||
        !loop_watch_hangup(&relay->loop, on_hangup, relay, error) ||
        !udp_listen(&relay->udp, &relay->loop, arguments->listen, error))
        return false;

    union address local = udp_local_address(&relay->udp);
    relay->base_station.remote = list.addresses[0];
    if (address_reaches(&relay->base_station.remote, &local))
        return reject(error, "--to %s is the emulator's own address; give the base station's",
                      arguments->to);

    log_info("listening on %s for %s", address_text(&local).text,
             address_text(&relay->base_station.remote).text);
    relay->began_at = clock_now();
    loop_run(&relay->loop, step, relay);
    print_summary(relay);
    return true;
}

static void keep_flow(void *flow)
{
    (void)flow;
}

static void destroy_relay(struct relay *relay)
{
    loop_close(&relay->loop);
    tdestroy(relay->flows_by_address, keep_flow);
    for (size_t i = 0; i < relay->flow_count; i++) {
        udp_free(&relay->flows[i]->udp);
        free(relay->flows[i]);
    }
    udp_free(&relay->udp);
    network_free(&relay->network);
    network_files_free(&relay->network.config);
    free(relay);
}

void run_link(char **argv, struct error *error)
{
    struct arguments arguments = {0};
    const struct option_group groups[] = {
        {"Addresses", options, &arguments},
        NETWORK_GROUPS(&arguments.network, NULL, NULL),
        NETWORK_FILE_GROUPS(&arguments.network, NULL),
        {0},
    };
    const struct command_line line = {
        "ntcq link",
        "Emulates a bad link between any number of UEs and a base station, without root.\n"
        "Outages and scripts count from its start, and SIGHUP reads a script again.\n"
        "SIGINT or SIGTERM stops it and prints a summary.",
        "ntcq link --listen 127.0.0.1:5201 --to 127.0.0.1:5200 --delay 10ms --loss 10%",
        groups,
    };

    if (!options_parse(&line, argv, error) || !check_network(&arguments.network, error))
        return;

    struct relay *relay = calloc(1, sizeof *relay);
    if (!relay) {
        fail(error, "out of memory");
        return;
    }
    serve(relay, &arguments, error);
    destroy_relay(relay);
}
