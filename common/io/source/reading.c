/* Words a source's shape, and where it came from. */
#include "io/source/reading.h"

#include <inttypes.h>

#include "advice/findings.h"
#include "base/text.h"

static void append_frames(struct reading_text *line, const struct source *source)
{
    size_t unused_count = 0;

    for (size_t bin = 0; bin < source->frame.subcarrier_count; bin++)
        unused_count += bins_have(&source->cleaner.unused, bin) ||
                        bins_have(&source->findings->empty_bins, bin);
    if (source->user_count > 1)
        TEXT_APPEND(line->text, "%" PRIu64 " users with ", source->user_count);
    if (!source->is_stream)
        TEXT_APPEND(line->text, "%" PRIu64 " ", source->frame_count);
    TEXT_APPEND(line->text, "frame%s of ", plural(source->frame_count));
    if (source->frame.subcarrier_count > 1)
        TEXT_APPEND(line->text, "%zu subcarriers ", source->frame.subcarrier_count);
    if (unused_count > 0)
        TEXT_APPEND(line->text, "(%zu unused) ", unused_count);
    if (source->frame.subcarrier_count > 1)
        TEXT_APPEND(line->text, "x ");
    if (source->frame.rx_count > 1)
        TEXT_APPEND(line->text, "%zu %s x ", source->frame.rx_count,
                    source->frame.has_layer_axis ? "layers" : "rx");
    TEXT_APPEND(line->text, "%zu antennas", source->frame.shape.antenna_count);
}

struct reading_text reading_text(const struct source *source)
{
    const struct findings *findings = source->findings;
    struct reading_text line = {""};

    append_frames(&line, source);
    if (findings->array.prefix_size)
        TEXT_APPEND(line.text, ", %g ms apart", 1e3 * in_seconds(source->pace));
    TEXT_APPEND(line.text, ", from ");
    if (findings->variable[0])
        TEXT_APPEND(line.text, "'%s', ", findings->variable);
    if (findings->has_array)
        TEXT_APPEND(line.text, "%s %s as %s", findings->type,
                    array_shape_text(&findings->array).text, axes_text(&findings->axes).text);
    else
        TEXT_APPEND(line.text, "%s samples", findings->type);
    TEXT_APPEND(line.text,
                source->cleaner.conjugates ? ", conjugated for y = h^T f" : ", for y = h^H f");
    return line;
}
