/* The table of modes. */
#include "adaptive/adaptive.h"
#include "paper/paper.h"

static const struct mode *const modes[] = {
    [NTCQ_MODE_MEMORYLESS] = &memoryless_mode,
    [NTCQ_MODE_DIFFERENTIAL] = &differential_mode,
    [NTCQ_MODE_ADAPTIVE] = &adaptive_mode,
};

#define MODE_COUNT (sizeof modes / sizeof(const struct mode *))

const char *const mode_names[MODE_COUNT + 1] = {"memoryless", "differential", "adaptive"};

const struct mode *mode_of(const struct ntcq_settings *settings)
{
    return (unsigned)settings->mode < MODE_COUNT ? modes[settings->mode] : NULL;
}
