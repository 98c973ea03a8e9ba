/* Joins the two ends, and checks what the base station puts out. */
#include "ends.h"

#include "layers.h"

#include <math.h>
#include <string.h>

#include "fuzz.h"

static void keep(struct buffer *buffer, const uint8_t *bytes, size_t size)
{
    require(size <= LINK_MAX_DATAGRAM);
    buffer->size = size;
    memcpy(buffer->bytes, bytes, size);
}

static void send_up(void *context, const uint8_t *bytes, size_t size)
{
    keep(&((struct ends *)context)->up, bytes, size);
}

static void send_down(void *context, const uint8_t *bytes, size_t size,
                      const struct link_address *to)
{
    struct ends *ends = context;

    (void)to;
    ends->answer_count++;
    keep(&ends->down, bytes, size);
}

static void on_beam(void *context, const struct link_beam *beam)
{
    struct ends *ends = context;

    require(isfinite(beam->report->norm) && report_gain(beam->report) <= 1);
    require_sound_forecasts(shape_of(&beam->run->settings), beam->forecasts, beam->run->strengths);
    if (beam->run->ue == HONEST_ID) {
        require(beam->report->frame == ends->honest_beams++);
        return;
    }
    require(beam->run->serial != ends->other_serial ||
            beam->report->frame >= ends->other_next_frame);
    ends->other_serial = beam->run->serial;
    ends->other_next_frame = beam->report->frame + 1;
    ends->other_beams++;
}

static void on_event(void *context, const struct link_event *event)
{
    (void)context;
    require(event->ue == OTHER_ID || event->type == LINK_EVENT_STARTED);
}

struct link_key ends_key(uint32_t id)
{
    return (struct link_key){.id = id, .secret = {(uint8_t)id}};
}

void ends_open(struct ends *ends, bool is_lossless)
{
    const struct link_key keys[] = {ends_key(HONEST_ID), ends_key(OTHER_ID)};
    const struct link_ue_config ue = {
        .key = keys[0],
        .settings = ntcq_default_settings(ANTENNAS),
        .repeat = 3,
        .is_lossless = is_lossless,
        .context = ends,
        .send = send_up,
    };

    *ends = (struct ends){
        .bs = link_bs_create(
            &(struct link_bs_config){3600 * SECOND, ends, send_down, on_beam, on_event}),
        .ue = link_ue_create(&ue, 0),
    };
    require(ends->bs && ends->ue && link_bs_set_keys(ends->bs, keys, 2));
    channel_init(&ends->channel, ANTENNAS, 0.99, 1);
    link_ue_tick(ends->ue, 0);
}

void ends_close(struct ends *ends)
{
    link_ue_destroy(ends->ue);
    link_bs_destroy(ends->bs);
}

enum link_verdict ends_to_bs(struct ends *ends, const uint8_t *bytes, size_t size)
{
    return link_bs_receive(ends->bs, bytes, size, &(struct link_address){{0}}, ends->now);
}

void ends_submit(struct ends *ends)
{
    if (link_ue_is_ready(ends->ue))
        link_ue_submit(ends->ue, channel_next(&ends->channel), ends->now);
}

void ends_exchange(struct ends *ends)
{
    struct buffer datagram = ends->up;

    ends->now += MILLISECOND;
    require(ends_to_bs(ends, datagram.bytes, datagram.size) == LINK_ACCEPTED);
    link_bs_tick(ends->bs, ends->now);
    link_ue_receive(ends->ue, ends->down.bytes, ends->down.size, ends->now);
}
