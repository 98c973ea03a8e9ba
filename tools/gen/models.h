/* The channel models of ntcq gen, and what its options tell them. */
#ifndef TOOLS_GEN_MODELS_H
#define TOOLS_GEN_MODELS_H

#include "sim/multipath.h"
#include "trace_writer.h"

enum model {
    MODEL_IID,
    MODEL_GAUSS_MARKOV,
    MODEL_SPATIAL,
    MODEL_MULTIPATH,
    MODEL_CDL_A, /* and the other four after it */
};

/* A value that was not given and has no default is 0. */
struct scene {
    enum model model;
    uint64_t seed;
    unsigned antenna_count;

    double eta;
    double speed, carrier;
    int64_t interval;    /* between frames */
    unsigned slot_count; /* the model's steps in a frame */

    double eigenvalue;
    const char *covariance_output;

    unsigned subband_count;
    double bandwidth, delay_spread;

    unsigned cluster_count;
    double line_of_sight;

    unsigned array[3];
    unsigned rx_count;
    double turn;
    bool is_isotropic, has_new_users;

    /* Which of those groups were given. */
    bool has_eta, has_motion, has_spatial, has_band, has_multipath, has_cdl;
};

/* Refuses options that the model has no use for, and fills in its own defaults. */
bool settle_scene(struct scene *scene, struct error *error);

bool write_scene(const struct scene *scene, struct trace_job job, struct error *error);

#endif
