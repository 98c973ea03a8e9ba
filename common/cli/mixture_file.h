/* Mixtures of covariances in files. docs/mixture.md gives the layout. */
#ifndef CLI_MIXTURE_FILE_H
#define CLI_MIXTURE_FILE_H

#include "base/error.h"
#include "ntcq_private.h"

/* Whether it is a .npy file with three axes. One that cannot be read is not. */
bool is_mixture_file(const char *path);

/* `settings` are valid adaptive ones whose blocks it must fit, or NULL for any. */
bool mixture_file_read(const char *path, const struct ntcq_settings *settings,
                       ntcq_covariance **covariance, struct error *error);

#endif
