/* Describes a recording of ntcq-bs. */
#ifndef TOOLS_INSPECT_RECORDING_H
#define TOOLS_INSPECT_RECORDING_H

#include "base/error.h"

/* It describes a damaged one as far as that goes, and then sets the error. */
void inspect_recording(const char *path, bool wants_json, struct error *error);

#endif
