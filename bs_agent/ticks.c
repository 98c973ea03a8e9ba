/* Has the rounds answer each tick as it comes. */
#include "ticks.h"

#include <endian.h>
#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "runtime/clock.h"

#define SCHEME "udp://"

#define LONGEST_LAG (20 * MILLISECOND) /* that the host's ticks catch up on */

bool parse_ticks(const struct option *option, const char *text, void *field, struct error *error)
{
    struct ticks_config *config = field;

    *config = (struct ticks_config){0};
    if (strncmp(text, SCHEME, strlen(SCHEME)) == 0)
        config->address = text + strlen(SCHEME);
    return config->address || parse_duration(option, text, &config->period, &(struct error){0}) ||
           reject(error, "expected a time of at least %gus, such as 1ms, or udp://HOST:PORT",
                  1e6 * option->min);
}

static void drop(struct ticks *ticks, uint64_t count, int64_t now)
{
    ticks->dropped_count += count;
    if (log_limit_allows(&ticks->overload_limit, now))
        log_warning("the ticks cannot all be answered in time, and %" PRIu64
                    " have been passed over; take fewer of them, or of users, or a faster --output",
                    ticks->dropped_count);
}

/* A radio that keeps the time of day tells how far ahead its slot lies. Any other's is now. */
static void on_datagram(struct udp *udp, const uint8_t *bytes, size_t size,
                        const struct udp_route *from)
{
    struct ticks *ticks = udp->context;
    const int64_t now = clock_now();
    uint64_t time;

    if (size != sizeof time) {
        if (log_limit_allows(&ticks->stray_limit, now))
            log_warning("dropped a datagram of %zu byte%s from %s; a tick is just a little-endian "
                        "int64 of nanoseconds",
                        size, plural(size), address_text(&from->remote).text);
        return;
    }
    if (udp->pace == UDP_SWAMPED) {
        drop(ticks, 1, now);
        return;
    }
    memcpy(&time, bytes, sizeof time);

    const int64_t time_ns = (int64_t)le64toh(time);
    const int64_t advance = time_between(clock_wall(), time_ns);
    precoding_answer(
        ticks->precoding,
        (struct tick){
            time_ns, true,
            now + (llabs(advance) <= ticks->precoding->rounds.config.max_age ? advance : 0)});
}

bool ticks_open(struct ticks *ticks, struct ticks_config config, struct precoding *precoding,
                struct loop *loop, struct error *error)
{
    *ticks = (struct ticks){config.period, precoding, {.receive = on_datagram, .context = ticks}};
    if (!config.address)
        return true;
    if (!udp_listen(&ticks->udp, loop, config.address, error))
        return false;

    const union address local = udp_local_address(&ticks->udp);
    log_info("taking ticks on " SCHEME "%s", address_text(&local).text);
    return true;
}

/* Slots begin at multiples of the period, so hosts with one time of day have the same ones. */
int64_t ticks_step(struct ticks *ticks, int64_t now)
{
    const int64_t period = ticks->period;

    if (period == 0)
        return NEVER;

    const int64_t offset = clock_wall_offset();
    const int64_t current = (now + offset) / period * period;
    if (ticks->next > 0 && ticks->next < current - LONGEST_LAG)
        drop(ticks, (uint64_t)((current - ticks->next) / period), now);
    if (llabs(current - ticks->next) > LONGEST_LAG + (ticks->next > current ? period : 0))
        ticks->next = current; /* also at first, and when the clock has been set */
    if (ticks->next <= current) {
        precoding_answer(ticks->precoding, (struct tick){ticks->next, false, ticks->next - offset});
        ticks->next += period;
    }
    return ticks->next - offset;
}

void ticks_free(struct ticks *ticks)
{
    udp_free(&ticks->udp);
}
