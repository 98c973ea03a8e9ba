/* The table of baselines. */
#include "baselines/table.h"

#include <string.h>

#include "baselines/etype2_search.h"
#include "baselines/first_report.h"
#include "baselines/givens.h"
#include "baselines/per_antenna.h"
#include "baselines/type1.h"

static struct baseline_fit always_fits(const struct baseline_setup *setup, unsigned variant)
{
    (void)setup, (void)variant;
    return (struct baseline_fit){0};
}

const struct baseline_kind baseline_kinds[] = {
    {"unquantized", "unquantized", always_fits, unquantized_create},
    {"first_report", "ntcq with no history", always_fits, first_report_create,
     .takes_our_bits = true},
    {"type1", "NR Type I", type1_check, type1_create},
    {"etype2_1", "NR eType II, combination 1", etype2_check, etype2_create, 1},
    {"etype2_2", "NR eType II, combination 2", etype2_check, etype2_create, 2},
    {"etype2_3", "NR eType II, combination 3", etype2_check, etype2_create, 3},
    {"etype2_4", "NR eType II, combination 4", etype2_check, etype2_create, 4},
    {"etype2_5", "NR eType II, combination 5", etype2_check, etype2_create, 5},
    {"etype2_6", "NR eType II, combination 6", etype2_check, etype2_create, 6},
    {"etype2_7", "NR eType II, combination 7", etype2_check, etype2_create, 7},
    {"etype2_8", "NR eType II, combination 8", etype2_check, etype2_create, 8},
    {"etype2_doppler_1", "NR predicted eType II, combination 1", etype2_check, etype2_create,
     ETYPE2_DOPPLER(1), .takes_intervals = true},
    {"etype2_doppler_2", "NR predicted eType II, combination 2", etype2_check, etype2_create,
     ETYPE2_DOPPLER(2), .takes_intervals = true},
    {"etype2_doppler_3", "NR predicted eType II, combination 3", etype2_check, etype2_create,
     ETYPE2_DOPPLER(3), .takes_intervals = true},
    {"etype2_doppler_4", "NR predicted eType II, combination 4", etype2_check, etype2_create,
     ETYPE2_DOPPLER(4), .takes_intervals = true},
    {"etype2_doppler_5", "NR predicted eType II, combination 5", etype2_check, etype2_create,
     ETYPE2_DOPPLER(5), .takes_intervals = true},
    {"etype2_doppler_6", "NR predicted eType II, combination 6", etype2_check, etype2_create,
     ETYPE2_DOPPLER(6), .takes_intervals = true},
    {"etype2_doppler_7", "NR predicted eType II, combination 7", etype2_check, etype2_create,
     ETYPE2_DOPPLER(7), .takes_intervals = true},
    {"etype2_doppler_8", "NR predicted eType II, combination 8", etype2_check, etype2_create,
     ETYPE2_DOPPLER(8), .takes_intervals = true},
    {"etype2_doppler_9", "NR predicted eType II, combination 9", etype2_check, etype2_create,
     ETYPE2_DOPPLER(9), .takes_intervals = true},
    {"givens_0", "802.11 angles of 4 and 2 bits", givens_check, givens_create, 0},
    {"givens_1", "802.11 angles of 6 and 4 bits", givens_check, givens_create, 1},
    {"givens_2", "802.11 angles of 7 and 5 bits", givens_check, givens_create, 2},
    {"givens_3", "802.11 angles of 9 and 7 bits", givens_check, givens_create, 3},
    {"rvq", "RVQ (by formula above 16 bits)", per_antenna_check, rvq_create,
     .takes_our_bits = true},
    {"theorem_1", "Theorem 1 (for large arrays)", per_antenna_check, theorem_1_create,
     .takes_our_bits = true},
    {"scalar_phase", "scalar phase quantization", per_antenna_check, scalar_phase_create,
     .takes_our_bits = true},
    {"psk_svq", "PSK-SVQ", per_antenna_check, psk_svq_create, .takes_our_bits = true},
    {"dft_beams", "strongest DFT beams of a line", per_antenna_check, dft_beams_create,
     .takes_our_bits = true},
};

_Static_assert(sizeof baseline_kinds / sizeof *baseline_kinds == BASELINE_COUNT,
               "table.h counts the rows");

size_t baseline_named(const char *text, size_t length)
{
    size_t i = 0;

    while (i < BASELINE_COUNT && (strlen(baseline_kinds[i].name) != length ||
                                  strncmp(baseline_kinds[i].name, text, length) != 0))
        i++;
    return i;
}
