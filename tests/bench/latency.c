/* Sends estimates down several paths in turn, and times each until its answer arrives.
 *
 * Usage: bench_latency COUNT PAUSE_US USERS PORT ANSWER_PORT [PORT ANSWER_PORT]... Unless USERS
 * is 0, it sends ticks for time 0 instead, and waits for so many answers to each. It prints a line
 * for each path: the median and the 99th percentile, in microseconds.
 */
#include "bench.h"
#include "loopback.h"
#include "sim/channel.h"

#define ANTENNAS   64
#define ETA        0.9881
#define MOST_PATHS 4
#define MOST_TIMES 100000
#define WARM_UP    200

static double time_trip(int out, int in, const ntcq_complex *estimate, size_t user_count)
{
    static char answer[65536];

    const double began = seconds_now();
    bool is_sound = (user_count ? send(out, &(int64_t){0}, sizeof(int64_t), 0)
                                : send(out, estimate, ANTENNAS * sizeof *estimate, 0)) >= 0;
    for (size_t i = 0; is_sound && (i == 0 || i < user_count); i++)
        is_sound = recv(in, answer, sizeof answer, 0) >= 0;
    if (!is_sound) {
        perror("no answer");
        exit(1);
    }
    return seconds_now() - began;
}

int main(int argc, char **argv)
{
    static double times[MOST_PATHS][MOST_TIMES];
    const size_t count = argc > 1 ? strtoul(argv[1], NULL, 10) : 0;
    const size_t path_count = argc > 3 ? (size_t)(argc - 4) / 2 : 0;
    int outs[MOST_PATHS];
    int ins[MOST_PATHS];
    struct channel channel;

    if (count == 0 || count > MOST_TIMES || path_count == 0 || path_count > MOST_PATHS)
        return 2;
    for (size_t path = 0; path < path_count; path++) {
        outs[path] = loopback_connect(argv[4 + 2 * path]);
        ins[path] = loopback_listen(argv[5 + 2 * path]);
        setsockopt(ins[path], SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 5},
                   sizeof(struct timeval));
    }

    channel_init(&channel, ANTENNAS, ETA, 1);
    for (size_t k = 0; k < WARM_UP + count; k++) {
        const ntcq_complex *estimate = channel_next(&channel);

        for (size_t path = 0; path < path_count; path++) {
            nanosleep(&(struct timespec){.tv_nsec = 1000 * strtol(argv[2], NULL, 10)}, NULL);
            times[path][k < WARM_UP ? 0 : k - WARM_UP] =
                time_trip(outs[path], ins[path], estimate, strtoul(argv[3], NULL, 10));
        }
    }
    for (size_t path = 0; path < path_count; path++) {
        const double middle = median(times[path], count);

        printf("%.2f %.2f\n", 1e6 * middle, 1e6 * times[path][count * 99 / 100]);
    }
    return 0;
}
