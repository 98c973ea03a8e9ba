/* 3GPP's five clustered delay lines, CDL-A to CDL-E. Angles are in degrees. */
#ifndef SIM_CDL_PROFILES_H
#define SIM_CDL_PROFILES_H

#include <stdbool.h>
#include <stddef.h>

#define CDL_PROFILE_COUNT 5
#define CDL_MAX_CLUSTERS  24
#define CDL_RAYS          20 /* in a cluster */

/* Azimuths and zeniths, of departure from the base station and of arrival at the user. */
enum cdl_angle { CDL_AOD, CDL_AOA, CDL_ZOD, CDL_ZOA, CDL_ANGLE_COUNT };

struct cdl_cluster {
    double delay; /* in delay spreads */
    double power_db;
    double angles[CDL_ANGLE_COUNT];
};

struct cdl_profile {
    const struct cdl_cluster *clusters;
    size_t cluster_count;
    double angle_spreads[CDL_ANGLE_COUNT]; /* within a cluster */
    double cross_polarization_db;          /* by which a ray's own polarization is the stronger */
    bool has_direct_ray;                   /* the first cluster is then that one ray */
};

extern const struct cdl_profile cdl_profiles[CDL_PROFILE_COUNT];

/* A cluster's rays lie this many spreads to either side of it. */
extern const double cdl_ray_offsets[CDL_RAYS / 2];

#endif
