/* Serves the link on a socket, and hands its beams to the sinks. */
#include "agent.h"

#include "base/text.h"
#include "cli/key_file.h"
#include "decoding.h"
#include "link_address.h"
#include "metrics.h"
#include "runtime/clock.h"
#include "runtime/notify.h"
#include "runtime/udp.h"
#include "serving/covariances.h"

#define OVERFLOW_PERIOD (100 * MILLISECOND)

/* The link's timers wait this long for a datagram to wake the daemon, which saves an alarm. */
#define LINK_SLACK (6 * MILLISECOND)

struct agent {
    const struct agent_config *config;
    struct error *error;
    struct link_bs *link;
    struct loop loop;
    struct udp udp;
    struct decoding decoding;
    struct precoding precoding;
    struct ticks ticks;
    struct outputs outputs;
    struct recorder recorder;
    struct covariances covariances;
    struct event_log event_log;
    int64_t outputs_due, overflow_due;
    uint32_t unread_count; /* beside those that the kernel drops */
    struct metrics metrics;
    struct monitor monitor;
};

_Static_assert(SINK_MAX_WEIGHTS == LINK_MAX_WEIGHTS, "the sinks take whatever the link brings");

/* No beam is acknowledged before it is in the regular files, so a UE can count on those. With a
 * precoder, that holds for a goodbye alone. */
static bool flush_outputs(struct udp *udp)
{
    struct agent *agent = udp->context;

    if (!recorder_flush(&agent->recorder) && agent->outputs.count == 0)
        recorder_close(&agent->recorder, agent->error);
    agent->outputs_due = outputs_flush(&agent->outputs);
    return agent->error->status == STATUS_DONE;
}

static void send_datagram(void *context, const uint8_t *bytes, size_t size,
                          const struct link_address *to)
{
    struct agent *agent = context;
    struct udp_route route = route_of(to);

    udp_queue(&agent->udp, bytes, size, &route);
}

static void on_datagram(struct udp *udp, const uint8_t *bytes, size_t size,
                        const struct udp_route *from)
{
    struct agent *agent = udp->context;
    struct link_address address = to_link_address(from);

    if (agent->error->status != STATUS_DONE)
        return;
    if (udp->pace == UDP_SWAMPED && link_bs_shed(agent->link, bytes, size)) {
        agent->unread_count++;
        return;
    }

    const int64_t now = clock_now();
    event_log_datagram(&agent->event_log, link_bs_receive(agent->link, bytes, size, &address, now),
                       bytes, size, &from->remote);
    if (udp->pace == UDP_KEEPING_UP)
        decoding_take_arrival(&agent->decoding, now);
}

static struct sink_run output_of(const struct agent *agent, const struct link_run *run)
{
    return sink_run_of(run, &agent->config->serving.rounds);
}

/* With ticks, the sinks follow those and not the frames. */
static bool make_room(void *context, const struct link_run *run, uint64_t frame, bool is_end)
{
    struct agent *agent = context;
    const struct sink_run output = output_of(agent, run);

    if (is_end && !precoding_settle(&agent->precoding, &output))
        return false;
    return outputs_make_room(&agent->outputs, &output,
                             agent->config->serving.rounds.has_ticks ? 0 : frame, is_end);
}

static void on_beam(void *context, const struct link_beam *beam)
{
    struct agent *agent = context;

    agent->event_log.beam_count++;
    if (!precoding_take(&agent->precoding, beam))
        fail(agent->error, "out of memory");
}

static bool is_held(void *context, const struct link_run *run)
{
    const struct agent *agent = context;
    const struct sink_run output = output_of(agent, run);

    return rounds_hold(&agent->precoding.rounds, &output);
}

static void on_acknowledge(void *context, const struct link_run *run)
{
    struct agent *agent = context;
    const struct sink_run output = output_of(agent, run);

    outputs_settle(&agent->outputs, &output);
}

static int64_t find_age_of_use(void *context, const struct link_run *run)
{
    const struct agent *agent = context;
    const struct sink_run output = output_of(agent, run);

    return rounds_age_of_use(&agent->precoding.rounds, &output);
}

static void end_run(struct agent *agent, const struct link_run *run, bool is_finished)
{
    const struct sink_run output = output_of(agent, run);

    precoding_end_run(&agent->precoding, &output);
    record_end(&agent->recorder, run, is_finished, clock_now());
    outputs_end_run(&agent->outputs, &output);
}

static void on_event(void *context, const struct link_event *event)
{
    struct agent *agent = context;

    if (event->type == LINK_EVENT_STARTED)
        record_start(&agent->recorder, event->run, clock_now());
    if (event->type >= LINK_EVENT_FINISHED && event->type <= LINK_EVENT_REVOKED)
        end_run(agent, event->run, event->type == LINK_EVENT_FINISHED);
    event_log_event(&agent->event_log, event);
}

static const ntcq_covariance *find_covariance(void *context, uint32_t ue)
{
    return covariances_find(&((const struct agent *)context)->covariances, ue);
}

static void count_unread(struct agent *agent)
{
    event_log_overflow(&agent->event_log, udp_overflow_count(&agent->udp) + agent->unread_count);
}

/* A queue overflows only while there is traffic, so an idle daemon need not wake for this. */
static void watch_overflow(struct agent *agent, int64_t now)
{
    if (now < agent->overflow_due)
        return;
    agent->overflow_due = now + OVERFLOW_PERIOD;
    count_unread(agent);
}

static int64_t step(void *context, int64_t now)
{
    struct agent *agent = context;
    const bool has_more = decoding_step(&agent->decoding, &now);
    int64_t due = link_bs_tick(agent->link, now);

    due += due == NEVER ? 0 : LINK_SLACK;
    due = earlier(due, precoding_tick(&agent->precoding, now));
    due = earlier(due, ticks_step(&agent->ticks, now));
    if (link_bs_resume(agent->link, now))
        due = now;
    udp_flush(&agent->udp);
    due = earlier(due, agent->outputs_due);
    watch_overflow(agent, now);
    event_log_load(&agent->event_log, link_bs_load(agent->link));
    if (agent->error->status != STATUS_DONE)
        loop_stop(&agent->loop);
    return has_more ? 0 : due;
}

static bool load_keys(struct agent *agent, struct key_list *list, struct error *error)
{
    return key_file_read(list, agent->config->keys_path, error) &&
           (link_bs_set_keys(agent->link, list->keys, list->count) || fail(error, "out of memory"));
}

static void on_hangup(uv_signal_t *handle, int number)
{
    struct agent *agent = handle->data;
    struct error error = {0};
    struct key_list list = {0};

    (void)number;
    if (key_file_can_reload(agent->config->keys_path, &error) && load_keys(agent, &list, &error))
        log_info("reloaded %s: %zu key%s", agent->config->keys_path, list.count,
                 plural(list.count));
    else
        log_warning("keeping the old keys: %s", error.text);
    key_list_free(&list);
}

static bool load_users(struct agent *agent, size_t *count)
{
    struct key_list list;
    bool is_loaded =
        load_keys(agent, &list, agent->error) &&
        (list.count > 0 ||
         reject(agent->error, "%s: the key file holds no keys; 'ntcq keygen' makes them",
                agent->config->keys_path));
    struct covariances *covariances = &agent->covariances;

    covariances->path = agent->config->serving.covariance_path;
    for (size_t i = 0; is_loaded && i < list.count; i++)
        is_loaded = covariances_load(covariances, list.keys[i].id, agent->error);
    if (is_loaded && covariances->path && !covariances->shared && covariances->own_count == 0)
        log_warning("no user has a file for --covariance %s", covariances->path);
    *count = list.count;
    key_list_free(&list);
    return is_loaded;
}

static bool open_link(struct agent *agent, size_t *key_count)
{
    const struct link_bs_config config = {
        .expiry = agent->config->expiry,
        .context = agent,
        .send = send_datagram,
        .on_beam = on_beam,
        .on_event = on_event,
        .on_acknowledge = on_acknowledge,
        .make_room = make_room,
        .is_held = is_held,
        .find_covariance = find_covariance,
        .wants_quality = has_rounds(&agent->config->serving.rounds) || agent->config->record_path,
        .find_age_of_use = find_age_of_use,
        .read_clock = clock_now,
        .hands_out_jobs = true,
    };

    agent->link = link_bs_create(&config);
    if (!agent->link)
        return fail(agent->error, "out of memory");
    return load_users(agent, key_count) &&
           loop_watch_hangup(&agent->loop, on_hangup, agent, agent->error);
}

/* The sinks come last: a second daemon must fail on the port before it moves a file aside. */
static void serve(struct agent *agent, size_t key_count)
{
    const struct agent_config *config = agent->config;

    agent->metrics =
        (struct metrics){agent->link,     &agent->event_log, &agent->decoding, &agent->precoding,
                         &agent->outputs, &agent->ticks,     clock_now()};
    agent->monitor = metrics_monitor(&agent->metrics);
    if (!udp_listen(&agent->udp, &agent->loop, config->listen, agent->error) ||
        !monitor_open(&agent->monitor, &agent->loop, config->service.http, agent->error) ||
        !decoding_open(&agent->decoding, agent->link, config->thread_count, &agent->loop,
                       agent->error) ||
        !precoding_open(&agent->precoding, config->serving.rounds, &agent->outputs,
                        &agent->recorder, &agent->loop, agent->error) ||
        !ticks_open(&agent->ticks, config->ticks, &agent->precoding, &agent->loop, agent->error) ||
        !outputs_open(&agent->outputs, &config->serving.outputs, false, agent->error) ||
        (config->record_path &&
         !recorder_open(&agent->recorder, config->record_path, &config->serving.rounds,
                        config->ticks.period, agent->error)))
        return;

    agent->precoding.is_timed = agent->monitor.server != NULL;

    union address local = udp_local_address(&agent->udp);
    log_info("listening on %s for %zu user%s", address_text(&local).text, key_count,
             plural(key_count));
    notify_systemd("READY=1");
    loop_run(&agent->loop, step, agent);
    notify_systemd("STOPPING=1");
    decoding_finish(&agent->decoding);
    count_unread(agent);
    event_log_summary(&agent->event_log, agent->link);
}

static bool can_listen(const char *address, struct error *error)
{
    return !address ||
           address_resolve(address, ADDRESS_TO_LISTEN_ON, &(struct address_list){0}, error);
}

bool agent_run(const struct agent_config *config, struct error *error)
{
    struct agent agent = {.config = config, .error = error};
    size_t key_count;

    agent.udp = (struct udp){.receive = on_datagram, .may_flush = flush_outputs, .context = &agent};
    if (loop_open(&agent.loop, error) && open_link(&agent, &key_count)) {
        if (!config->service.only_checks)
            serve(&agent, key_count);
        else if (can_listen(config->listen, error) && can_listen(config->ticks.address, error))
            service_finish_check(&config->service, error);
    }

    monitor_close(&agent.monitor);
    decoding_close(&agent.decoding);
    precoding_close(&agent.precoding);
    outputs_close(&agent.outputs);
    recorder_close(&agent.recorder, error);
    loop_close(&agent.loop);
    udp_free(&agent.udp);
    ticks_free(&agent.ticks);
    link_bs_destroy(agent.link);
    covariances_free(&agent.covariances);
    return error->status == STATUS_DONE;
}
