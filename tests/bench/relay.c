/* The floor for latency: passes each datagram on, and does nothing else.
 *
 * Usage: bench_relay PORT NEXT_PORT [COUNT SIZE], on loopback. With the last two, it sends so many
 * datagrams of that size for each.
 */
#include "loopback.h"

int main(int argc, char **argv)
{
    static char bytes[65536];

    if (argc != 3 && argc != 5)
        return 2;

    const int in = loopback_listen(argv[1]);
    const int out = loopback_connect(argv[2]);
    const size_t count = argc == 5 ? strtoul(argv[3], NULL, 10) : 1;
    const size_t stated = argc == 5 ? strtoul(argv[4], NULL, 10) % sizeof bytes : 0;
    for (ssize_t size; (size = recv(in, bytes, sizeof bytes, 0)) >= 0;)
        for (size_t i = 0; i < count; i++)
            send(out, bytes, stated ? stated : (size_t)size, 0);
    return 1;
}
