/* Adds to the settings what needs a file or the log. */
#include "cli/codec_setup.h"

#include "cli/covariance_file.h"
#include "cli/mixture_file.h"
#include "runtime/log.h"

#define FEW_BITS 12 /* in a report, under which the adaptive mode's side information weighs */

/* A trained codebook takes at least a bit for each weight. */
static void warn_of_few_bits(const struct ntcq_settings *settings)
{
    const size_t length = budget_of(settings);

    if (!mode_of(settings)->takes_codebook && length < FEW_BITS &&
        length >= shape_weights(shape_of(settings)))
        log_warning(
            "with under %d bits in a report, --mode memoryless --codebook trained may gain more, "
            "unless the channel changes slowly",
            FEW_BITS);
}

bool settle_codec(struct codec_config *codec, struct frame_shape shape, struct error *error)
{
    const char *path = codec->covariance_path;
    const bool has_mixture = path && is_mixture_file(path);

    if (!settle_settings(codec, shape, has_mixture, error))
        return false;
    warn_of_few_bits(&codec->settings);
    return !path ||
           ((has_mixture
                 ? mixture_file_read(path, &codec->settings, &codec->covariance, error)
                 : matrix_file_read(path, shape.antenna_count, &codec->covariance, error)) &&
            adopt_covariance(codec, has_mixture, error));
}
