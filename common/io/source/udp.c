/* Raw samples in UDP datagrams, as GNU Radio's UDP sink sends them. An empty one ends the input. */
#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "io/source/messages.h"
#include "io/source/reader.h"
#include "io/source/sequence.h"
#include "io/source/stream.h"
#include "io/url.h"
#include "runtime/clock.h"
#include "runtime/log.h"

#define QUEUE_BYTES (4 << 20) /* the kernel grants at most net.core.rmem_max */

#define NUMBER_LIMIT   (UINT64_C(1) << 44) /* no sender counts this far */
#define DENORMAL_LIMIT (UINT64_C(1) << 23) /* no floating-point sample reads as less, but zero */

struct udp_reader {
    struct stream stream;
    struct messages messages;
    bool has_numbers;
    struct sequence sequence;
    uint64_t datagram_count, stray_count;
    uint32_t overflow_count;    /* datagrams that the kernel had no room for */
    size_t payload_size;        /* of the last datagram */
    bool has_varied, has_split; /* in size; a frame between datagrams */
    uint8_t bytes[65536];
};

static uint64_t leading_number(const struct stream *stream)
{
    uint64_t number;

    if (stream->left < sizeof number)
        return UINT64_MAX;
    memcpy(&number, stream->next, sizeof number);
    return le64toh(number);
}

/* The length of lost datagrams is known only if the sender keeps to one, but for a short last
 * datagram, and it matters only if frames are split. */
static bool lose_bytes(struct source *source, uint64_t count, struct error *error)
{
    struct udp_reader *reader = source->reader;
    const size_t size = reader->stream.left;
    const bool may_be_last = size < reader->payload_size && reader->datagram_count > 1;

    reader->has_varied |= reader->payload_size && size != reader->payload_size && !may_be_last;
    reader->has_split |= size % reader->stream.frame_size != 0;
    if (count > 0 && reader->has_varied && reader->has_split)
        return fail(
            error,
            "%s: a datagram was lost, and as their sizes vary, the next frame cannot be found; "
            "send datagrams of one size, or whole frames",
            source->name);
    stream_lose(source, count * (reader->payload_size ? reader->payload_size : size));
    reader->has_varied |= may_be_last;
    return true;
}

/* Takes a datagram after `count` lost ones. */
static enum source_result take_after_loss(struct source *source, uint64_t count,
                                          struct error *error)
{
    struct udp_reader *reader = source->reader;

    if (reader->messages.habit == HABIT_WHOLE) {
        messages_lose(&reader->messages, source, count);
        /* Should it split frames later, its datagrams will have had more than one size. */
        reader->has_varied = reader->has_split = true;
    } else if (!lose_bytes(source, count, error)) {
        return SOURCE_ERROR;
    }
    reader->payload_size = reader->stream.left;
    reader->datagram_count++;
    return messages_take(&reader->messages, source, error);
}

static enum source_result end_after_loss(struct source *source, uint64_t count)
{
    struct udp_reader *reader = source->reader;

    if (reader->messages.habit == HABIT_WHOLE)
        messages_lose(&reader->messages, source, count);
    else
        stream_lose(source, count * reader->payload_size);
    return messages_end(&reader->messages, source);
}

static bool check_first_header(const struct source *source, const struct stream *stream,
                               struct error *error)
{
    const uint8_t *after = stream->next + sizeof(uint64_t);

    if (leading_number(stream) >= NUMBER_LIMIT)
        return reject(error,
                      "%s: a datagram does not begin with a 64-bit sequence number; drop ?seq",
                      source->name);
    return source->frame.is_timed || stream->left < 2 * sizeof(uint64_t) ||
           after[0] + 256U * after[1] != stream->left ||
           reject(error,
                  "%s: the header has a size after its number; choose 64-bit Sequence Number",
                  source->name);
}

/* Where frames are split, their places hang on what the sender counts from. */
static void start_anew(struct source *source, uint64_t number)
{
    struct udp_reader *reader = source->reader;
    const uint64_t first = reader->sequence.first;

    if (number != 1 && reader->stream.left % reader->stream.frame_size != 0)
        log_warning(
            "%s: the datagrams begin at number %" PRIu64 ", and split frames. Unless datagram "
            "0 is seen, frames are found as if the sender counted from 1, so make sure that "
            "it does",
            source->name, number);
    reader->payload_size = 0;
    reader->has_varied = reader->has_split = false;
    messages_restart(&reader->messages, source);
    stream_realign(source, (number - first) * reader->stream.left);
}

static enum source_result take_numbered(struct source *source, struct error *error)
{
    struct udp_reader *reader = source->reader;
    const uint64_t number = leading_number(&reader->stream);
    uint64_t lost_count = 0;

    if (reader->datagram_count == 0 && !check_first_header(source, &reader->stream, error))
        return SOURCE_ERROR;

    const enum sequence_step step =
        number < NUMBER_LIMIT ? sequence_note(&reader->sequence, number, clock_now(), &lost_count)
                              : SEQUENCE_STRAYS;
    if (step == SEQUENCE_STRAYS) {
        if (reader->stray_count++ == 0)
            log_warning("%s: passing over datagrams that are late, doubled or foreign",
                        source->name);
        source->silence.piece_count++;
        reader->stream.left = 0;
        return SOURCE_WAIT;
    }
    reader->stream.next += sizeof number;
    reader->stream.left -= sizeof number;
    if (step == SEQUENCE_STARTS)
        start_anew(source, number);
    return take_after_loss(source, lost_count, error);
}

static enum source_result take_plain(struct source *source, uint32_t lost_count,
                                     struct error *error)
{
    struct udp_reader *reader = source->reader;
    const uint64_t number = leading_number(&reader->stream);

    if (reader->datagram_count < 2 && !source->frame.is_timed &&
        number_kinds[reader->stream.format.type].is_float && number > 0 &&
        number < DENORMAL_LIMIT) {
        reject(error,
               "%s: the datagrams begin with a sequence number; add ?seq to the address, or ?time "
               "if it is a time",
               source->name);
        return SOURCE_ERROR;
    }
    return take_after_loss(source, lost_count, error);
}

static enum source_result receive(struct source *source, struct error *error)
{
    struct udp_reader *reader = source->reader;
    uint32_t overflow_count = 0;
    _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof overflow_count)];
    struct msghdr message = {.msg_iov = &(struct iovec){reader->bytes, sizeof reader->bytes},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    const ssize_t size = recvmsg(source->fd, &message, 0);

    if (size < 0 && errno != EAGAIN && errno != EINTR) {
        fail(error, "%s: cannot read it: %s", source->name, strerror(errno));
        return SOURCE_ERROR;
    }
    if (size < 0 || (size == 0 && reader->datagram_count == 0))
        return SOURCE_WAIT;

    if (CMSG_FIRSTHDR(&message))
        memcpy(&overflow_count, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof overflow_count);
    const uint32_t lost_count = overflow_count - reader->overflow_count;
    reader->overflow_count = overflow_count;
    if (size == 0)
        return end_after_loss(source, lost_count);
    reader->stream.next = reader->bytes;
    reader->stream.left = (size_t)size;
    return reader->has_numbers ? take_numbered(source, error)
                               : take_plain(source, lost_count, error);
}

static void close_reader(struct source *source)
{
    struct udp_reader *reader = source->reader;

    messages_free(&reader->messages);
    if (source->fd >= 0)
        close(source->fd);
}

static bool parse_url(struct source *source, const struct source_config *config, struct url *url,
                      struct error *error)
{
    if (!url_parse(config->path, URL_SEQ | URL_SPLIT | URL_TIME, ADDRESS_TO_LISTEN_ON, url, error))
        return false;
    source->frame.is_timed = url->words & URL_TIME;
    return true;
}

bool source_check_udp(struct source *source, const struct source_config *config,
                      struct error *error)
{
    return parse_url(source, config, &(struct url){0}, error) &&
           stream_check(source, config, error);
}

bool source_open_udp(struct source *source, const struct source_config *config, struct error *error)
{
    struct url url;
    socklen_t size = sizeof url.address;

    if (!parse_url(source, config, &url, error) ||
        !stream_open(source, config, sizeof(struct udp_reader), receive, error))
        return false;

    struct udp_reader *reader = source->reader;
    reader->has_numbers = url.words & URL_SEQ;
    reader->messages.always_split = url.words & URL_SPLIT;
    if (!reader->has_numbers)
        reader->messages.remedy = "send whole frames, or a sequence number and add ?seq";
    reader->stream.may_end_anywhere = true;
    source->close = close_reader;
    source->silence.advice = "check that the producer sends to this address and port";

    source->fd = socket(url.address.any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (source->fd < 0 ||
        setsockopt(source->fd, SOL_SOCKET, SO_RCVBUF, &(int){QUEUE_BYTES}, sizeof(int)) != 0 ||
        setsockopt(source->fd, SOL_SOCKET, SO_RXQ_OVFL, &(int){1}, sizeof(int)) != 0 ||
        bind(source->fd, &url.address.any, address_size(&url.address)) != 0 ||
        getsockname(source->fd, &url.address.any, &size) != 0)
        return fail(error, "%s: cannot listen there: %s", source->name, strerror(errno));
    log_info("taking estimates on udp://%s", address_text(&url.address).text);
    return true;
}
