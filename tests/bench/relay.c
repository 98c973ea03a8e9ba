/* The floor for latency: passes each datagram on, and does nothing else.
 *
 * Usage: bench_relay PORT NEXT_PORT, on loopback.
 */
#include "loopback.h"

int main(int argc, char **argv)
{
    static char bytes[65536];

    if (argc != 3)
        return 2;

    const int in = loopback_listen(argv[1]);
    const int out = loopback_connect(argv[2]);
    for (ssize_t size; (size = recv(in, bytes, sizeof bytes, 0)) >= 0;)
        send(out, bytes, (size_t)size, 0);
    return 1;
}
