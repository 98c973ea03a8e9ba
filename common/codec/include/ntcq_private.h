/* What the project's own programs ask of the codec beside ntcq.h. It is neither installed nor
 * exported, and may change. */
#ifndef NTCQ_PRIVATE_H
#define NTCQ_PRIVATE_H

#include "frame_shape.h"
#include "known_covariance.h"
#include "mode.h"

#define PAPER_STATES 8 /* the state_count that selects the paper's codebook */

/* Whether two valid settings agree on all that ntcq.h says both ends must. */
bool settings_agree(const struct ntcq_settings *a, const struct ntcq_settings *b);

/* The memory that a decoder takes, for valid settings. */
size_t decoder_bytes(const struct ntcq_settings *settings);

/* What ntcq_decode() would return, and where it would move *position. */
enum ntcq_status decoder_check(const ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                               size_t *position);

/* Those that ntcq_decoder_set_budget() takes, for valid settings. It has none if `most` is 0. */
struct budget_range report_budget_range(const struct ntcq_settings *settings);

/* As ntcq_decoder_blend(), for so many forecasts that lie one after another. */
void blend_forecasts(struct frame_shape shape, const ntcq_complex *forecasts, unsigned count,
                     double place, ntcq_complex *beams);

/* The most antennas that the adaptive mode learns a basis for, or takes a mixture for. */
#define ADAPTIVE_MAX_LEARNED 96

/* The subbands in a block, for valid settings of the adaptive mode. */
size_t adaptive_block_subbands(const struct ntcq_settings *settings);

/* What the adaptive mode leaves of a Gaussian coefficient's unit variance after so many bits. */
float adaptive_distortion(unsigned bits);

/* How many eigenvalues were under a hundredth of their mean, and were raised to that. */
unsigned covariance_raised_count(const ntcq_covariance *covariance);

/* h^H f for each of so many channel vectors, in single precision. */
void find_responses(const ntcq_complex *vectors, size_t count, const ntcq_complex *beam,
                    size_t length, ntcq_complex *responses);

/* What keeps zero-forcing from separating these users, if it serves them all. It is judged on a
 * sample of the subbands. */
struct crowding {
    size_t stream_count; /* the most that are not empty in one subband */
    bool are_dependent;  /* in most subbands */
    double closeness;    /* the highest mean J between the beams of two users */
    size_t pair[2];      /* their places */
};

struct crowding precoder_find_crowding(ntcq_precoder *precoder, const struct ntcq_user *users,
                                       size_t user_count);

/* What the user's first layer would receive if it were served alone, over the noise. */
double user_snr(const struct ntcq_user *user, size_t antenna_count, double snr_db);

/* For limits in messages. */
#define QUOTED(text)   #text
#define AS_TEXT(macro) QUOTED(macro)
#define ANTENNAS_LIMIT_TEXT                                                                        \
    "antennas must be from " AS_TEXT(NTCQ_MIN_ANTENNAS) " to " AS_TEXT(NTCQ_MAX_ANTENNAS)
#define LAYERS_LIMIT_TEXT                                                                          \
    "layers must be at most " AS_TEXT(NTCQ_MAX_LAYERS) ", and no more than the antennas"
#define FFT_ORDER_LIMIT_TEXT "fft_order must be 0 or 1"
#define ARRAY_LIMIT_TEXT     "the array's rows and polarizations must divide its antennas"
#define BITS_LIMIT_TEXT                                                                            \
    "bits per antenna must be from 1 to 3 with the paper's codebook, and otherwise to 6"

#endif
