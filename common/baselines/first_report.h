/* ntcq with no history. On a data set of separate users, it is the fair figure for ntcq. */
#ifndef BASELINES_FIRST_REPORT_H
#define BASELINES_FIRST_REPORT_H

#include "baselines/baseline.h"

baseline_creator first_report_create;

#endif
