/* Raw samples in UDP datagrams, as GNU Radio's UDP sink sends them. An empty one ends the input. */
#include <endian.h>
#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include "io/stream.h"
#include "io/url.h"
#include "runtime/log.h"

#define QUEUE_BYTES (4 << 20) /* the kernel grants at most net.core.rmem_max */

/* A number this far behind the last is a late datagram, and one this far ahead follows a loss. Any
 * other is from a sender that has started anew. */
#define MOST_LATE 64
#define MOST_LOST 65536

#define NUMBER_LIMIT   (UINT64_C(1) << 44) /* no sender counts this far */
#define DENORMAL_LIMIT (UINT64_C(1) << 23) /* no floating-point sample reads as less, but zero */

struct udp_reader {
    struct stream stream;
    bool has_numbers;
    uint64_t datagram_count;
    uint64_t number, first_number; /* the last one, and what the sender counts from */
    uint32_t overflow_count;       /* datagrams that the kernel had no room for */
    size_t payload_size;           /* of the last datagram */
    bool has_varied, has_split;    /* in size; a frame between datagrams */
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

/* Their length is known only if the sender keeps to one, and matters only if it splits frames. */
static enum source_result lose(struct source *source, uint64_t count, struct error *error)
{
    struct udp_reader *reader = source->reader;
    const size_t size = reader->stream.left;

    reader->has_varied |= reader->payload_size && size != reader->payload_size;
    reader->has_split |= size % reader->stream.frame_size != 0;
    if (count > 0 && reader->has_varied && reader->has_split) {
        fail(error,
             "%s: a datagram was lost, and as their sizes vary, the next frame cannot be found; "
             "send datagrams of one size, or whole frames",
             source->name);
        return SOURCE_ERROR;
    }
    stream_lose(source, count * (reader->payload_size ? reader->payload_size : size));
    reader->payload_size = size;
    reader->datagram_count++;
    return SOURCE_FRAME;
}

static enum source_result take_numbered(struct source *source, struct error *error)
{
    struct udp_reader *reader = source->reader;
    const uint64_t number = leading_number(&reader->stream);
    const uint64_t last = reader->number;
    const bool is_first = reader->datagram_count == 0;

    if (number >= NUMBER_LIMIT && is_first) {
        reject(error, "%s: a datagram does not begin with a 64-bit sequence number; drop ?seq",
               source->name);
        return SOURCE_ERROR;
    }
    const bool is_late = number <= last && last - number <= MOST_LATE &&
                         (number > reader->first_number || number == last);
    if (number >= NUMBER_LIMIT || (is_late && !is_first)) {
        reader->stream.left = 0;
        return SOURCE_WAIT;
    }

    reader->stream.next += sizeof number;
    reader->stream.left -= sizeof number;
    reader->number = number;
    if (!is_first && number > last && number - last <= MOST_LOST)
        return lose(source, number - last - 1, error);

    if (is_first || number == 0)
        reader->first_number = number != 0; /* GNU Radio's is 1 */
    reader->payload_size = 0;
    reader->has_varied = reader->has_split = false;
    stream_realign(source, (number - reader->first_number) * reader->stream.left);
    return lose(source, 0, error);
}

static enum source_result take_plain(struct source *source, uint32_t overflow_count,
                                     struct error *error)
{
    struct udp_reader *reader = source->reader;
    const uint64_t number = leading_number(&reader->stream);
    const uint32_t lost_count = overflow_count - reader->overflow_count;

    if (reader->datagram_count < 2 && reader->stream.format.type != SAMPLES_CI16 && number > 0 &&
        number < DENORMAL_LIMIT) {
        reject(error, "%s: the datagrams begin with a sequence number; add ?seq to the address",
               source->name);
        return SOURCE_ERROR;
    }
    stream_expect_whole_frames(source, "send whole frames, or a sequence number and add ?seq");
    reader->overflow_count = overflow_count;
    return lose(source, lost_count, error);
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
    if (size <= 0)
        return size == 0 && reader->datagram_count > 0 ? SOURCE_END : SOURCE_WAIT;

    if (CMSG_FIRSTHDR(&message))
        memcpy(&overflow_count, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof overflow_count);
    reader->stream.next = reader->bytes;
    reader->stream.left = (size_t)size;
    return reader->has_numbers ? take_numbered(source, error)
                               : take_plain(source, overflow_count, error);
}

bool source_open_udp(struct source *source, const struct source_config *config, struct error *error)
{
    struct url url;
    socklen_t size = sizeof url.address;

    if (!url_parse(config->path, URL_SEQ, ADDRESS_TO_LISTEN_ON, &url, error) ||
        !stream_open(source, config, sizeof(struct udp_reader), receive, error))
        return false;

    struct udp_reader *reader = source->reader;
    reader->has_numbers = url.words & URL_SEQ;
    reader->stream.may_end_anywhere = true;
    source->is_live = true;
    source->advice = "check that the producer sends to this address and port";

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
