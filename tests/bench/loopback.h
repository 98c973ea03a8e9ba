/* Blocking UDP sockets on 127.0.0.1. A failure ends the benchmark. */
#ifndef TESTS_LOOPBACK_H
#define TESTS_LOOPBACK_H

#include <netinet/in.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

static inline int loopback_open(const char *port, bool listens)
{
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)strtoul(port, NULL, 10)),
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const struct sockaddr *any = (const struct sockaddr *)&address;
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);

    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){4 << 20}, sizeof(int)) != 0 ||
        (listens ? bind(fd, any, sizeof address) : connect(fd, any, sizeof address)) != 0) {
        perror(port);
        exit(1);
    }
    if (listens)
        fprintf(stderr, "listening on 127.0.0.1:%s\n", port);
    return fd;
}

static inline int loopback_listen(const char *port)
{
    return loopback_open(port, true);
}

static inline int loopback_connect(const char *port)
{
    return loopback_open(port, false);
}

#endif
