/* Readiness, for a service manager. */
#ifndef RUNTIME_NOTIFY_H
#define RUNTIME_NOTIFY_H

/* Tells systemd, if that started this process, such as "READY=1". */
void notify_systemd(const char *state);

#endif
