/* The codec's settings in words. */
#ifndef SETTINGS_SETTINGS_TEXT_H
#define SETTINGS_SETTINGS_TEXT_H

#include "ntcq_private.h"

/* By enum ntcq_start, and ended by NULL. */
extern const char *const start_names[];

/* Such as "64 antennas, 2 bits, differential with eta 0.9881, start free". */
struct settings_text {
    char text[200];
};

struct settings_text settings_text(const struct ntcq_settings *settings);

#endif
