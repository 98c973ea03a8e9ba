/* Looks over a trace's first frames for what would give a good score and a worthless beam. */
#ifndef ADVICE_SURVEY_H
#define ADVICE_SURVEY_H

#include "advice/findings.h"
#include "frame/cleaner.h"

struct survey;

/* NULL if memory is short. The caller frees it. The frame and the cleaner must outlast it. */
struct survey *survey_create(const struct frame *frame, const struct cleaner *cleaner);

/* Looks at the frame as it now is. False once it has seen enough. */
bool survey_add(struct survey *survey);

void survey_conclude(const struct survey *survey, const char *name, struct findings *findings);

#endif
