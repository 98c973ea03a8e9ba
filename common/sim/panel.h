/* A panel of dual-polarized antennas, and where each of its ports lies in a frame. */
#ifndef SIM_PANEL_H
#define SIM_PANEL_H

#include <stdbool.h>
#include <stddef.h>

/* As in TS 38.214, n1 counts across the panel and n2 up it. */
struct panel {
    size_t n1, n2;
    size_t polarization_stride, n1_stride, n2_stride;
};

/* From an array's three lengths, slowest first. If the first is 2, they are 2 x N1 x N2, which is
 * 3GPP's order of ports. Otherwise they are rows x columns x 2. Fails if neither is 2. */
static inline bool panel_from_array(const unsigned lengths[3], struct panel *panel)
{
    const size_t middle = lengths[1];

    if (lengths[0] == 2)
        *panel = (struct panel){middle, lengths[2], middle * lengths[2], lengths[2], 1};
    else
        *panel = (struct panel){middle, lengths[0], 1, 2, 2 * middle};
    return lengths[0] == 2 || lengths[2] == 2;
}

/* Of one polarization. Element n1 N2 + n2 is the one at (n1, n2). */
static inline size_t panel_elements(const struct panel *panel)
{
    return panel->n1 * panel->n2;
}

static inline size_t panel_port(const struct panel *panel, size_t polarization, size_t element)
{
    return polarization * panel->polarization_stride + element / panel->n2 * panel->n1_stride +
           element % panel->n2 * panel->n2_stride;
}

#endif
