/* A program's way from its codec options to settings. */
#ifndef CLI_CODEC_SETUP_H
#define CLI_CODEC_SETUP_H

#include "runtime/options.h"
#include "settings/codec_options.h"

/* Settles them for frames of this shape, reads any covariance, and warns of a poor choice. */
bool settle_codec(struct codec_config *codec, struct frame_shape shape, struct error *error);

#endif
