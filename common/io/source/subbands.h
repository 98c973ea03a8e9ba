/* From a source's vectors to the frame that is quantized. It touches no file. */
#ifndef IO_SOURCE_SUBBANDS_H
#define IO_SOURCE_SUBBANDS_H

#include "io/source/source.h"

/* Of its vectors and its frame. It says nothing of the array. */
struct ntcq_matrix_settings source_matrix(const struct source *source);

/* Once a reader has set the shape of the vectors, sets the subbands, the layers and the unused
 * bins. */
bool source_settle_shape(struct source *source, const struct source_config *config,
                         struct error *error);

/* Makes room for a frame, once the source has its shape. Free it even if this fails. */
bool source_make_frame(struct source *source, struct error *error);
void source_free_frame(struct source *source);

/* In vectors that are laid out as the source's own. */
void source_clear_unused(const struct source *source, float complex *vectors);

/* Sets the frame from the vectors. */
void source_make_layers(struct source *source);

#endif
