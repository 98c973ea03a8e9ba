/* Declares the options of the link. */
#include "cli/link_options.h"

#include "base/text.h"
#include "link/link.h"

const struct option repeat_options[] = {
    {"repeat", "N",
     "unacknowledged reports that each datagram carries again; long reports get parity instead",
     parse_count, 0, "3", .max = LINK_MAX_REPEAT},
    {0},
};

bool check_width(const struct source *source, const struct ntcq_settings *settings,
                 struct error *error)
{
    const struct frame_shape shape = source->frame.shape;
    const size_t most =
        LINK_MAX_WEIGHTS / (most_forecasts(settings) * shape.layer_count * shape.antenna_count);
    char layers[64] = "";

    if (shape.subband_count <= most && !link_can_carry(settings))
        return reject(error, "--budget is over the link's limit of %d bytes in a report",
                      LINK_MAX_REPORT);
    if (shape.layer_count > 1)
        TEXT_APPEND(layers, " in %zu layers", shape.layer_count);
    if (settings->forecast_count > 1)
        TEXT_APPEND(layers, " for %u forecasts", settings->forecast_count);
    return shape.subband_count <= most ||
           reject(error,
                  "%s: %zu subbands of %zu antennas%s are over the link's limit of %d weights in a "
                  "report; pass --group %zu or more",
                  source->name, shape.subband_count, shape.antenna_count, layers, LINK_MAX_WEIGHTS,
                  (source->frame.subcarrier_count + most - 1) / most);
}
