/* The version, which the build gives. */
#include "ntcq.h"

const char *ntcq_version(void)
{
    return NTCQ_VERSION;
}
