/* An encoder for eType II. The standard leaves that to each maker. */
#ifndef BASELINES_ETYPE2_SEARCH_H
#define BASELINES_ETYPE2_SEARCH_H

#include "baselines/etype2.h"

baseline_creator etype2_create;

/* Searches for the report with the highest mean J over the intervals, subbands and layers.
 * `baseline` is from etype2_create(). */
void etype2_encode(struct baseline *baseline, const float complex *targets,
                   struct etype2_report *report);

#endif
