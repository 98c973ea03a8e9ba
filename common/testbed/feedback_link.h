/* Feedback over the real protocol, in simulated time. */
#ifndef TESTBED_FEEDBACK_LINK_H
#define TESTBED_FEEDBACK_LINK_H

#include "eval/feedback.h"

feedback_opener feedback_open_link;

#endif
