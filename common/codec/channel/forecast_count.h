/* Chooses how many forecasts a report holds, from how fast the beams turn and how well they are
 * coded. */
#ifndef NTCQ_CHANNEL_FORECAST_COUNT_H
#define NTCQ_CHANNEL_FORECAST_COUNT_H

#include <stdbool.h>

/* It begins as zeros. */
struct count_chooser {
    unsigned count;        /* the last that was chosen */
    unsigned report_count; /* it may wrap around */
    double change;         /* running means: of 1 - J over a whole span, */
    double loss;           /* and of what coding would lose with one forecast */
};

/* The change takes time to measure, so it is not wanted for every report. */
bool count_chooser_wants_change(const struct count_chooser *chooser);
void count_chooser_note_change(struct count_chooser *chooser, double change);

/* As ntcq_choose_forecast_count(). */
unsigned count_chooser_choose(struct count_chooser *chooser, unsigned most, double last_gain);

#endif
