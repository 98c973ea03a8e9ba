/* Answers HTTP requests, through libmicrohttpd. */
#include "monitor/monitor.h"

#include <errno.h>
#include <limits.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "runtime/address.h"
#include "runtime/log.h"

#define MAX_SOCKETS  (MAX_CLIENTS + 8) /* with those that gave way, and are about to be closed */
#define IDLE_SECONDS 10
#define NICENESS     10 /* a tenth of a core that it has to share */
#define PLAIN_TEXT   "text/plain; charset=utf-8"

static const struct route {
    const char *path, *type;
    snapshot_writer *write; /* NULL if it is enough that the loop answers */
} routes[] = {
    {"/metrics", "text/plain; version=0.0.4; charset=utf-8", snapshot_write_prometheus},
    {"/status", "application/json", snapshot_write_json},
    {"/healthz", PLAIN_TEXT, NULL},
    {0},
};

static enum MHD_Result reply(struct MHD_Connection *client, unsigned status, const char *type,
                             struct MHD_Response *response)
{
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONNECTION, "close"); /* to free its place */
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    MHD_add_response_header(response, "Content-Security-Policy",
                            "default-src 'self'; img-src data:");
    if (status == MHD_HTTP_METHOD_NOT_ALLOWED)
        MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");

    const enum MHD_Result result = MHD_queue_response(client, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result say(struct MHD_Connection *client, unsigned status, const char *text)
{
    return reply(
        client, status, PLAIN_TEXT,
        MHD_create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_PERSISTENT));
}

static void take_snapshot(void *context)
{
    struct monitor *monitor = context;

    monitor->snapshot.user_count = monitor->snapshot.beam.antenna_count = 0;
    monitor->snapshot.lacks_memory = false;
    if (monitor->wants_metrics)
        monitor->fill(monitor->context, &monitor->snapshot);
}

static bool read_choice(struct MHD_Connection *client, struct shown_beam *beam)
{
    const char *text = MHD_lookup_connection_value(client, MHD_GET_ARGUMENT_KIND, "beam");
    char *end = NULL;
    const unsigned long long ue = text ? strtoull(text, &end, 10) : 0;

    beam->is_asked_for = text != NULL;
    beam->ue = (uint32_t)ue;
    return !text || (*text >= '0' && *text <= '9' && !*end && ue <= UINT32_MAX);
}

static enum MHD_Result serve_route(struct monitor *monitor, struct MHD_Connection *client,
                                   const struct route *route)
{
    char *body = NULL;
    size_t size = 0;

    if (!read_choice(client, &monitor->snapshot.beam))
        return say(client, MHD_HTTP_BAD_REQUEST, "beam= takes a user's id\n");
    monitor->wants_metrics = route->write != NULL;
    if (!loop_call_ask(&monitor->loop_call))
        return say(client, MHD_HTTP_SERVICE_UNAVAILABLE, "the link's event loop does not answer\n");
    if (!route->write)
        return say(client, MHD_HTTP_OK, "ok\n");

    FILE *out = open_memstream(&body, &size);
    if (out)
        route->write(&monitor->snapshot, out);

    const bool is_whole = out && !ferror(out) && !monitor->snapshot.lacks_memory;
    struct MHD_Response *response =
        out && fclose(out) == 0 && is_whole
            ? MHD_create_response_from_buffer(size, body, MHD_RESPMEM_MUST_FREE)
            : NULL;
    if (response)
        return reply(client, MHD_HTTP_OK, route->type, response);
    free(body);
    return say(client, MHD_HTTP_SERVICE_UNAVAILABLE, "out of memory\n");
}

static bool has_name(const char *host, const char *other)
{
    const size_t length = strcspn(host, ":");

    return length == strcspn(other, ":") && strncasecmp(host, other, length) == 0;
}

/* Whether no stranger can own the name in HOST[:PORT]. A public name has a dot, and an IP address
 * is no name at all. */
static bool host_is_trusted(const char *host, const char *listened_on)
{
    const size_t length = strcspn(host, ":");
    char own[HOST_NAME_MAX + 1] = "";

    gethostname(own, sizeof own - 1);
    return !memchr(host, '.', length) || strspn(host, "0123456789.") == length ||
           has_name(host, own) || has_name(host, listened_on);
}

/* A web page can have its own name resolve to loopback, and then read the answers. From elsewhere,
 * any name may be this host's. */
static bool is_misdirected(const struct monitor *monitor, struct MHD_Connection *client)
{
    const char *host = MHD_lookup_connection_value(client, MHD_HEADER_KIND, MHD_HTTP_HEADER_HOST);
    const union address from = address_of(
        MHD_get_connection_info(client, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);

    return host && address_is_loopback(&from) && !host_is_trusted(host, monitor->host_and_port);
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *client, const char *path,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **request)
{
    struct monitor *monitor = context;

    (void)version, (void)upload, (void)upload_size, (void)request;
    if (is_misdirected(monitor, client))
        return say(client, MHD_HTTP_FORBIDDEN,
                   "on loopback, ask for localhost, an IP address, this host's name, or the name "
                   "in --http\n");
    if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0)
        return say(client, MHD_HTTP_METHOD_NOT_ALLOWED, "this server is read-only\n");

    setpriority(PRIO_PROCESS, (id_t)gettid(), NICENESS); /* on Linux, of this thread alone */
    for (const struct route *route = routes; route->path; route++)
        if (strcmp(path, route->path) == 0)
            return serve_route(monitor, client, route);
    for (const struct asset *asset = monitor->assets; asset && asset->path; asset++)
        if (strcmp(path, asset->path) == 0)
            return reply(client, MHD_HTTP_OK, asset->type,
                         MHD_create_response_from_buffer(asset->size, (void *)asset->bytes,
                                                         MHD_RESPMEM_PERSISTENT));
    return say(client, MHD_HTTP_NOT_FOUND, "there are /metrics, /status and /healthz\n");
}

static void on_connection(void *context, struct MHD_Connection *client, void **socket_context,
                          enum MHD_ConnectionNotificationCode event)
{
    const int fd = MHD_get_connection_info(client, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;

    (void)socket_context;
    if (event == MHD_CONNECTION_NOTIFY_STARTED)
        clients_add(context, fd);
    else
        clients_remove(context, fd);
}

/* Returns -1 with errno set, or the socket, and its address in place of the one asked for. */
static int listen_on(union address *address)
{
    const int fd = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    if (fd < 0 ||
        (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
         bind(fd, &address->any, address_size(address)) == 0 && listen(fd, SOMAXCONN) == 0 &&
         getsockname(fd, &address->any, &(socklen_t){sizeof *address}) == 0))
        return fd;
    close(fd);
    return -1;
}

bool monitor_open(struct monitor *monitor, struct loop *loop, const char *host_and_port,
                  struct error *error)
{
    struct address_list list;

    if (!host_and_port)
        return true;
    monitor->host_and_port = host_and_port;
    monitor->snapshot.schema = monitor->schema;
    monitor->loop_call = (struct loop_call){take_snapshot, monitor};
    if (!address_resolve(host_and_port, ADDRESS_TO_LISTEN_ON, &list, error) ||
        !loop_call_open(&monitor->loop_call, loop, error))
        return false;

    const int fd = listen_on(&list.addresses[0]);
    if (fd >= 0)
        monitor->server = MHD_start_daemon(
            MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, on_request, monitor,
            MHD_OPTION_LISTEN_SOCKET, fd, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_SOCKETS,
            MHD_OPTION_NOTIFY_CONNECTION, on_connection, &monitor->clients,
            MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    if (!monitor->server)
        return fail(error, "--http %s: cannot listen there: %s", host_and_port, strerror(errno));
    log_info("serving http://%s/%s", address_text(&list.addresses[0]).text,
             monitor->assets ? "" : "status");
    return true;
}

void monitor_close(struct monitor *monitor)
{
    if (!monitor->server)
        return;
    loop_call_close(&monitor->loop_call);
    MHD_stop_daemon(monitor->server);
    free(monitor->snapshot.users);
    monitor->server = NULL;
}
