/* The clustered delay lines of TR 38.901, between a dual-polarized panel and a moving user. */
#ifndef SIM_CDL_H
#define SIM_CDL_H

#include <complex.h>
#include <stdint.h>

#include "base/error.h"
#include "sim/cdl_profiles.h"
#include "sim/panel.h"

#define CDL_MAX_RX 16

struct cdl_config {
    const struct cdl_profile *profile;
    struct panel panel;
    bool is_isotropic; /* the panel's elements, in place of the standard's directional ones */
    size_t rx_count;   /* 1, or an even number */
    size_t subband_count;
    double spacing;        /* between subbands, in hertz */
    double delay_spread;   /* seconds */
    double speed, carrier; /* metres a second, and hertz */
    double turn;           /* of the user's heading, in degrees a second */
    double interval;       /* between frames, in seconds */
    bool has_new_users;    /* one for each frame */
};

struct cdl;

/* Whether the model can have an array of these lengths, and so many receive antennas. */
bool cdl_check_antennas(const unsigned array[3], size_t rx_count, struct error *error);

/* NULL if memory is short. */
struct cdl *cdl_create(const struct cdl_config *config, uint64_t seed);
void cdl_destroy(struct cdl *cdl);

/* Writes the next frame for y = h^H f: subband, then rx, then antenna. Its expected power is 1 for
 * each entry. */
void cdl_next(struct cdl *cdl, float complex *frame);

#endif
