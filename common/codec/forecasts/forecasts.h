/* Several forecasts in one report. Each is coded as a report of its own would be, with a share of
 * the budget, and so builds on the one before. docs/slots.md tells how it works. */
#ifndef NTCQ_FORECASTS_FORECASTS_H
#define NTCQ_FORECASTS_FORECASTS_H

#include "mode.h"

/* The budgets of one forecast alone, for valid settings of a mode that has a budget. */
struct budget_range forecast_budget_range(const struct ntcq_settings *settings);

/* The least budget in which so many forecasts fit, beside their count. */
size_t forecasts_least_budget(const struct ntcq_settings *settings);

/* These two work on a whole report, whose arguments have been checked. */
void forecasts_decode(ntcq_decoder *decoder, const uint8_t *bits, size_t *position);
void forecasts_encode(ntcq_encoder *encoder, const float *estimates, const double *energies,
                      unsigned count, uint8_t *report, struct ntcq_outcome *outcome);

#endif
