/* ntcq with no history. On a data set of separate users, it is the fair figure for ntcq. */
#ifndef EVAL_BASELINES_FIRST_REPORT_H
#define EVAL_BASELINES_FIRST_REPORT_H

#include "eval/baselines/baseline.h"

baseline_creator first_report_create;

#endif
