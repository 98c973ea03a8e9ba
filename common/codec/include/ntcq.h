/* libntcq: channel estimates in, a few bits per antenna out, and beamformers back from the bits.
 *
 * The method is that of Choi, Chance, Love and Madhow, "Noncoherent Trellis Coded Quantization".
 * Only the create functions allocate. Each object may live on its own thread. A call takes up
 * to about 120 KiB of its stack.
 */
#ifndef NTCQ_H
#define NTCQ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#include <complex>
typedef std::complex<float> ntcq_complex;
extern "C" {
#else
typedef float _Complex ntcq_complex;
#endif

#define NTCQ_MIN_ANTENNAS    2
#define NTCQ_MAX_ANTENNAS    1024
#define NTCQ_MAX_SUBBANDS    4096
#define NTCQ_MAX_LAYERS      4
#define NTCQ_MAX_FORECASTS   8
#define NTCQ_MAX_BITS        6
#define NTCQ_MAX_PHASES      256
#define NTCQ_MAX_SCALES      16
#define NTCQ_MAX_WEIGHT_BITS 4
#define NTCQ_MAX_PHASE_BITS  6
#define NTCQ_MAX_COMPONENTS  256

/* For a reducer or a predictor. */
#define NTCQ_MAX_SUBCARRIERS 4096
#define NTCQ_MAX_ENTRIES     4194304 /* in one estimate */
#define NTCQ_MAX_AHEAD       1000    /* frames */

#define NTCQ_MAX_STREAMS 256 /* the layers of all users that a precoder is given together */

enum ntcq_status {
    NTCQ_OK,
    NTCQ_SKIPPED,      /* the estimate is all zero, or holds NaN or Inf */
    NTCQ_BAD_SETTINGS, /* the function that checks them says which */
    NTCQ_NO_MEMORY,
    NTCQ_TRUNCATED,     /* the bits end inside a report */
    NTCQ_NO_STATE,      /* no earlier beam for a differential report, or no estimate to forecast */
    NTCQ_NOT_HERMITIAN, /* a covariance matrix is not, or holds NaN or Inf */
    NTCQ_INDEFINITE,    /* a covariance matrix is zero, or has a clearly negative eigenvalue */
    NTCQ_BAD_TIME,      /* a predictor's time does not grow, or its lead is out of range */
    NTCQ_BAD_MIXTURE,   /* a mixture's bases are not orthonormal, or its variances not positive */
    NTCQ_BAD_LENGTH,    /* an estimate is not of a frame's length, or a buffer is too short */
};

enum ntcq_mode {
    NTCQ_MODE_MEMORYLESS,   /* every report stands alone */
    NTCQ_MODE_DIFFERENTIAL, /* a report corrects the previous beam, where that gains more */
    NTCQ_MODE_ADAPTIVE,     /* both ends learn the channel from every report so far */
};

enum ntcq_start {
    NTCQ_START_FREE, /* the path starts in any state, which costs log2(state_count) bits */
    NTCQ_START_ZERO,
    NTCQ_START_PINNED,     /* as zero, and the first antenna's point is fixed and not sent */
    NTCQ_START_TAILBITING, /* the path ends where it starts; it takes a search for each state */
};

/* Every kernel gives the same bits. */
enum ntcq_kernel {
    NTCQ_KERNEL_AUTO, /* the fastest that this CPU runs */
    NTCQ_KERNEL_SCALAR,
    NTCQ_KERNEL_AVX2,
    NTCQ_KERNEL_AVX512,
    NTCQ_KERNEL_NEON,
};

/* How long the adaptive encoder searches. A decoder reads the reports of all three. */
enum ntcq_effort {
    NTCQ_EFFORT_NORMAL,
    NTCQ_EFFORT_FAST,
    NTCQ_EFFORT_BEST,
};

/* What the adaptive mode knows before its first report. */
enum ntcq_prior {
    NTCQ_PRIOR_NONE,
    NTCQ_PRIOR_STANDARD, /* that a channel's energy lies at a few delays and beams */
};

typedef struct ntcq_covariance ntcq_covariance;

/* Start from ntcq_default_settings(), so that fields added later get their defaults. */
struct ntcq_settings {
    /* Both ends must agree on these. */
    unsigned antenna_count;
    unsigned subband_count; /* each has its own beam and state */
    unsigned bits; /* per antenna and subband: 1 to 6, but at most 3 with the paper's codebook */
    enum ntcq_mode mode;

    /* And on these, in the adaptive mode. */
    unsigned budget; /* the bits of a whole report, in place of `bits`; or 0 */

    /* A and C of --array AxBxC: the lengths of the slowest and the fastest of the array's three
     * axes, despite their names. 3GPP's order of ports is 2 x N1 x N2, so it takes 2 and N2.
     */
    unsigned row_count, polarization_count;

    /* And on these, in the other two. */
    unsigned state_count; /* 8 is the paper's codebook; 16, 64 and 256 are trained ones */
    enum ntcq_start start;

    /* And on this, which must outlast its users. It is NULL, or a mixture in the adaptive mode, or
     * a matrix in the other two, where it turns on the spatial scheme. */
    const ntcq_covariance *covariance;

    /* And on these, in the differential mode. */
    double eta;            /* correlation between successive estimates, 0 to 1 */
    unsigned refresh_bits; /* per antenna in a standalone report, or 0 for the same as `bits` */
    unsigned weight_bits;  /* that name the size of a correction */
    unsigned phase_bits;   /* that name its phase */

    /* These matter to the encoder alone. */
    unsigned phase_count; /* rotations of the codebook that a standalone report tries */
    unsigned scale_count; /* sizes of the codebook to try; PSK and the adaptive mode try one */
    enum ntcq_kernel kernel;

    /* Both ends must agree on this too: the beams for each subband, with 0 standing for 1. `bits`
     * is then for each layer, and `budget` for all together. */
    unsigned layer_count;

    enum ntcq_effort effort; /* for the encoder alone, in the adaptive mode */

    /* Both ends must agree on this, in the adaptive mode: the most forecasts in a report, with 0
     * standing for 1. They are beams for successive times, and share the report's bits. */
    unsigned forecast_count;

    /* And on this. The default is none, but standard makes better first reports. */
    enum ntcq_prior prior;

    /* And on this: 1 if the subbands begin at DC, as an FFT gives them, and so the lower half of
     * the band comes second. The beams are then in that order too. */
    unsigned fft_order;

    /* Zero: room for later fields, so that the library keeps its ABI. */
    uint32_t reserved[3];
};

/* What ntcq_encode() made of one estimate. */
struct ntcq_outcome {
    size_t bit_count; /* the report's length */
    double norm;      /* of the whole estimate */
    /* J = |h^H f|^2 / |h|^2, as a mean over the subbands that are not zero. With layers, it is the
     * share of all their energy that lies in the span of the beams. With forecasts, it is their
     * mean, and the norm is that of the first. */
    double gain;
    uint64_t reserved[2];
};

typedef struct ntcq_encoder ntcq_encoder;
typedef struct ntcq_decoder ntcq_decoder;

/* Of the library that is running, such as "0.2.0". */
const char *ntcq_version(void);

struct ntcq_settings ntcq_default_settings(unsigned antenna_count);

/* NULL if the settings are usable on this CPU, or else the constraint that they break. */
const char *ntcq_check_settings(const struct ntcq_settings *settings);

/* The room that ntcq_encode() needs, for valid settings. */
size_t ntcq_max_report_bytes(const struct ntcq_settings *settings);

const char *ntcq_status_text(enum ntcq_status status);

/* Prepares the matrix E[h h^H], given row after row at any scale. That takes time in the cube of
 * antenna_count. The result never changes, so any number of objects and threads may share it.
 *
 * Returns NTCQ_OK, NTCQ_BAD_SETTINGS, NTCQ_NO_MEMORY, NTCQ_NOT_HERMITIAN or NTCQ_INDEFINITE.
 * On failure *covariance is NULL. */
enum ntcq_status ntcq_covariance_create(const ntcq_complex *matrix, unsigned antenna_count,
                                        ntcq_covariance **covariance);

/* Prepares a mixture for the adaptive mode, such as `ntcq covariance --mixture` learns. It is for M
 * antennas, up to 96, and for the S subbands that the mode codes as one block. Each component is an
 * (M + S) x (M + S) matrix, given row after row:
 *
 *     | A  0 |    The rows of A are an orthonormal basis across the antennas, and those of B one
 *     | V  B |    across the subbands. V has the variances of the coefficients, at any scale.
 *
 * Returns NTCQ_OK, NTCQ_BAD_SETTINGS, NTCQ_NO_MEMORY or NTCQ_BAD_MIXTURE. On failure *covariance is
 * NULL. */
enum ntcq_status ntcq_covariance_create_mixture(const ntcq_complex *components,
                                                unsigned component_count, unsigned subband_count,
                                                unsigned antenna_count,
                                                ntcq_covariance **covariance);

void ntcq_covariance_destroy(ntcq_covariance *covariance);

/* A hash of the matrix or the mixture, for the two ends to compare. */
uint64_t ntcq_covariance_digest(const ntcq_covariance *covariance);

/* Returns NTCQ_OK, NTCQ_BAD_SETTINGS or NTCQ_NO_MEMORY. On failure *encoder is NULL. */
enum ntcq_status ntcq_encoder_create(const struct ntcq_settings *settings, ntcq_encoder **encoder);
void ntcq_encoder_destroy(ntcq_encoder *encoder);

/* Quantizes one estimate, which is antenna_count entries for one subband after another, into
 * `report`, from the top bit of its first byte on. The rest of the last byte is zero.
 *
 * With layers, each subband has a vector for each, as ntcq_reduce() gives them. They should be
 * orthogonal. A vector's energy is its layer's strength, and the strongest are sent first. A layer
 * that is over 40 dB under the first is sent as empty.
 *
 * With forecasts, it takes forecast_count estimates, the earliest first.
 *
 * Returns NTCQ_OK, or NTCQ_SKIPPED with nothing written and the state as it was. */
enum ntcq_status ntcq_encode(ntcq_encoder *encoder, const ntcq_complex *estimate, uint8_t *report,
                             struct ntcq_outcome *outcome);

/* The same, but told the estimate's entries and the report's room in bytes. The entries may be
 * those of fewer forecasts than forecast_count, and the report then holds so many. It may also
 * return NTCQ_BAD_LENGTH, with nothing changed. */
enum ntcq_status ntcq_encode_sized(ntcq_encoder *encoder, const ntcq_complex *estimate,
                                   size_t entry_count, uint8_t *report, size_t room,
                                   struct ntcq_outcome *outcome);

/* Sets the length of the following reports, in the adaptive mode, and keeps all that was learned.
 * A report then needs (budget + 7) / 8 bytes, and its decoder must be given the same budget first.
 * The budget is no part of the state, so neither a reset nor a copy changes it.
 *
 * Both return NTCQ_OK, or with nothing changed NTCQ_BAD_SETTINGS. */
enum ntcq_status ntcq_encoder_set_budget(ntcq_encoder *encoder, unsigned budget);
enum ntcq_status ntcq_decoder_set_budget(ntcq_decoder *decoder, unsigned budget);

/* The encoder's state is a decoder that has seen every report. Read it for the beam and the
 * fingerprint, reset it to make the next report stand alone, or copy an earlier state into it to
 * chain the next report on that one. It belongs to the encoder. */
ntcq_decoder *ntcq_encoder_mirror(ntcq_encoder *encoder);

/* Returns NTCQ_OK, NTCQ_BAD_SETTINGS or NTCQ_NO_MEMORY. On failure *decoder is NULL. */
enum ntcq_status ntcq_decoder_create(const struct ntcq_settings *settings, ntcq_decoder **decoder);
void ntcq_decoder_destroy(ntcq_decoder *decoder);

/* Forgets the beam, and all that was learned. */
void ntcq_decoder_reset(ntcq_decoder *decoder);

/* Returns NTCQ_OK, or NTCQ_BAD_SETTINGS if the two differ in what both ends must agree on. */
enum ntcq_status ntcq_decoder_copy(ntcq_decoder *to, const ntcq_decoder *from);

/* Decodes the report that begins *position bits into a string of bit_count bits, and moves
 * *position to its end.
 *
 * Returns NTCQ_OK, or with nothing changed NTCQ_TRUNCATED or NTCQ_NO_STATE. In the adaptive mode
 * any bits give a beam, so only the fingerprint shows a missed report. */
enum ntcq_status ntcq_decode(ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                             size_t *position);

/* The last report's unit-norm beam for one subband after another, or zeros before the first. The
 * pointer stays the same for the decoder's life.
 *
 * With layers, each subband has one after another. They are orthonormal, but for empty ones, which
 * are zeros and come last. With forecasts, the beams of one follow those of another. */
const ntcq_complex *ntcq_decoder_beam(const ntcq_decoder *decoder);

/* The forecasts in the last report. It is 1 before the first. */
unsigned ntcq_decoder_forecast_count(const ntcq_decoder *decoder);

/* Copies those beams to where there is room for so many weights. Returns NTCQ_OK, or
 * NTCQ_BAD_LENGTH with nothing written. */
enum ntcq_status ntcq_decoder_read_beam(const ntcq_decoder *decoder, ntcq_complex *beam,
                                        size_t room);

/* Writes the beams for one moment of the time that the last report covers. `place` is 0 at the
 * start of that time and 1 at its end. The forecasts stand at the middles of equal parts of it.
 * Between two of them the beams are a blend, and beyond the outer ones they stay the same.
 *
 * Returns NTCQ_OK, or with nothing written NTCQ_BAD_LENGTH, or NTCQ_BAD_TIME if `place` is NaN. */
enum ntcq_status ntcq_decoder_blend(const ntcq_decoder *decoder, double place, ntcq_complex *beam,
                                    size_t room);

/* Each layer's share of their power over the whole band, by the last report. The shares fall, add
 * up to 1, and are 0 for empty layers and before the first report. The pointer stays the same. */
const float *ntcq_decoder_strengths(const ntcq_decoder *decoder);

/* A hash of the state. It agrees at both ends, on any CPU, for as long as no report is missed. */
uint32_t ntcq_decoder_fingerprint(const ntcq_decoder *decoder);

/* The shape of a channel matrix, whose entries go by subcarrier, then receive antenna, then
 * antenna, and of the vectors that are made from it for ntcq_encode().
 *
 * Set every other field to zero. A count of 0 stands for 1. */
struct ntcq_matrix_settings {
    unsigned antenna_count, rx_count;
    unsigned subcarrier_count;              /* evenly spaced, with zeros in those not in use */
    unsigned group;                         /* subcarriers to a subband; the last takes the rest */
    unsigned row_count, polarization_count; /* as in struct ntcq_settings */
    unsigned layer_count;
    uint64_t fft_order; /* likewise, for the subcarriers */
    uint64_t reserved[3];
};

/* NULL if the settings are usable, or else the constraint that they break. */
const char *ntcq_check_matrix_settings(const struct ntcq_matrix_settings *settings);

/* A reducer turns a channel matrix into the vectors to quantize. */
typedef struct ntcq_reducer ntcq_reducer;

/* Returns NTCQ_OK, NTCQ_BAD_SETTINGS or NTCQ_NO_MEMORY. On failure *reducer is NULL. */
enum ntcq_status ntcq_reducer_create(const struct ntcq_matrix_settings *settings,
                                     ntcq_reducer **reducer);
void ntcq_reducer_destroy(ntcq_reducer *reducer);

/* Writes each subband's layers: the strongest eigenvectors of the mean of h h^H over its
 * subcarriers and receive antennas, each with its eigenvalue as its energy. A layer that is not
 * there, or has under a millionth of the subband's energy, is zeros.
 *
 * `room` counts the weights that `layers` can take. Returns NTCQ_OK, or with nothing written
 * NTCQ_SKIPPED or NTCQ_BAD_LENGTH. */
enum ntcq_status ntcq_reduce(ntcq_reducer *reducer, const ntcq_complex *estimate,
                             size_t entry_count, ntcq_complex *layers, size_t room);

/* A predictor takes a reducer's place. From noisy channel matrices, it gives the vectors to
 * quantize for the time at which the beam will be used. The decoder needs to know nothing of it. */
typedef struct ntcq_predictor ntcq_predictor;

/* Returns NTCQ_OK, NTCQ_BAD_SETTINGS or NTCQ_NO_MEMORY. On failure *predictor is NULL. */
enum ntcq_status ntcq_predictor_create(const struct ntcq_matrix_settings *settings,
                                       ntcq_predictor **predictor);
void ntcq_predictor_destroy(ntcq_predictor *predictor);

/* Forgets every estimate. */
void ntcq_predictor_reset(ntcq_predictor *predictor);

/* Returns NTCQ_OK, or NTCQ_BAD_SETTINGS if the two were made for different frames. */
enum ntcq_status ntcq_predictor_copy(ntcq_predictor *to, const ntcq_predictor *from);

/* Learns from one estimate. `time` is in frames, and may have a fraction. It grows by about 1 from
 * one estimate to the next, and by more where some are missing.
 *
 * Unless `layers` is NULL, it gets the estimate's own layers, as ntcq_reduce() gives them but for
 * rounding. `room` counts the weights that it can take.
 *
 * Returns NTCQ_OK, or with nothing changed NTCQ_SKIPPED, NTCQ_BAD_TIME or NTCQ_BAD_LENGTH. */
enum ntcq_status ntcq_observe(ntcq_predictor *predictor, const ntcq_complex *estimate,
                              size_t entry_count, double time, ntcq_complex *layers, size_t room);

/* Writes each subband's best layers for `ahead` frames after the last estimate that was observed.
 * `ahead` is from 0 to NTCQ_MAX_AHEAD, may have a fraction, and may change. After one estimate you
 * may ask for several leads. Ask first for the one that matters most, since the predictor checks
 * that forecast against later estimates to decide whether its forecasts can be trusted.
 *
 * Returns NTCQ_OK, or with nothing changed NTCQ_BAD_TIME, NTCQ_BAD_LENGTH, or NTCQ_NO_STATE if no
 * estimate has been observed. */
enum ntcq_status ntcq_forecast(ntcq_predictor *predictor, double ahead, ntcq_complex *target,
                               size_t room);

/* As ntcq_forecast(), for beams that will be used for `span` frames whose middle is `ahead`. It
 * cuts that time into `count` equal parts, from 1 to NTCQ_MAX_FORECASTS, and for one after another
 * writes the layers that serve the whole part best. `span` is from 0 to 2 * NTCQ_MAX_AHEAD. */
enum ntcq_status ntcq_forecast_span(ntcq_predictor *predictor, double ahead, double span,
                                    unsigned count, ntcq_complex *targets, size_t room);

/* The count, from 1 to `most`, that should suit such a span best. More forecasts follow the channel
 * better, but each gets fewer bits. Call it once before each report, with the gain in the outcome
 * of the last one, or 0 for the first. It is 1 for arguments that ntcq_forecast_span() refuses. */
unsigned ntcq_choose_forecast_count(ntcq_predictor *predictor, double ahead, double span,
                                    unsigned most, double last_gain);

/* ntcq_observe() and then, unless `target` is NULL, ntcq_forecast().
 *
 * Returns NTCQ_OK, or with nothing changed NTCQ_SKIPPED, NTCQ_BAD_TIME or NTCQ_BAD_LENGTH. */
enum ntcq_status ntcq_predict(ntcq_predictor *predictor, const ntcq_complex *estimate,
                              size_t entry_count, double time, double ahead, ntcq_complex *target,
                              size_t room);

/* How well a user's beams serve it, as a mean over the band. All zeros stand for a user of whom
 * nothing is known, who is taken to have estimates of mean power 1. */
struct ntcq_quality {
    /* For each layer: the power that it receives if all is sent on that beam, and the share of its
     * channel that the beam misses, through which other users' streams reach it. */
    float power[NTCQ_MAX_LAYERS], miss[NTCQ_MAX_LAYERS];
    float noise; /* at one receive antenna, on the scale of `power`; 0 if the user does not say */
    unsigned rx_count;
};

/* The quality as it is fed back: rounded to 1 dB, in the lowest ntcq_quality_bits() of a number.
 * That is never 0, and 0 unpacks as zeros. */
unsigned ntcq_quality_bits(unsigned layer_count);
uint64_t ntcq_quality_pack(const struct ntcq_quality *quality, unsigned layer_count);
struct ntcq_quality ntcq_quality_unpack(uint64_t bits, unsigned layer_count);

/* A meter finds that quality at the user's end, from its noisy estimates. */
typedef struct ntcq_meter ntcq_meter;

/* Returns NTCQ_OK, NTCQ_BAD_SETTINGS or NTCQ_NO_MEMORY. On failure *meter is NULL. */
enum ntcq_status ntcq_meter_create(const struct ntcq_matrix_settings *settings, ntcq_meter **meter);
void ntcq_meter_destroy(ntcq_meter *meter);

/* Forgets every estimate. */
void ntcq_meter_reset(ntcq_meter *meter);

/* Scores the beams that the base station held at the time of this estimate, or NULL for none. They
 * have a decoder's layout. Returns NTCQ_OK, or with nothing changed NTCQ_SKIPPED or
 * NTCQ_BAD_LENGTH. */
enum ntcq_status ntcq_measure(ntcq_meter *meter, const ntcq_complex *estimate, size_t entry_count,
                              const ntcq_complex *beams, size_t weight_count);

/* Of the last few estimates. Its noise is left as 0. */
struct ntcq_quality ntcq_meter_quality(const ntcq_meter *meter);

/* For unit-norm beams F, the weights are the columns of F (F^H F + D)^-1 at unit norm. */
enum ntcq_weighting {
    NTCQ_MATCHED, /* the beams themselves */
    NTCQ_ZF,      /* D is 0, and the inverse leaves out what the beams hardly span */
    NTCQ_RZF,     /* D is the streams over the antennas and the SNR */
    NTCQ_MMSE,    /* D is each stream's own noise and leakage, over the power that it receives */
};

enum ntcq_schedule {
    NTCQ_SERVE_ALL,
    NTCQ_SERVE_FAIR, /* for the greatest product of the users' mean rates */
    NTCQ_SERVE_MOST, /* for the greatest sum of them */
};

/* The streams that are sent in a subband share the power equally. */
struct ntcq_policy {
    enum ntcq_weighting weighting;
    enum ntcq_schedule schedule;
    double snr_db; /* all of that power over the noise, for estimates of mean power 1 */
};

/* Keep one for each user from round to round, and begin it as zeros. */
struct ntcq_user {
    /* The caller sets these. The arrays have a decoder's layout, and must not overlap. A beam may
     * have any norm, and one that is zero or not finite is empty. */
    const ntcq_complex *beams;
    ntcq_complex *weights; /* unit-norm, or zeros for what is empty or not sent */
    unsigned layer_count;
    struct ntcq_quality quality;

    /* Each round sets these, and the schedules read them in the next. */
    unsigned rank; /* so many of its first layers are sent; 0 if it is left out */
    /* For each of those, the one SINR that would give the rate that it can expect over the band. */
    float sinr_db[NTCQ_MAX_LAYERS];
    float rate, mean_rate; /* in bit/s/Hz: in this round, and in about the last 100 */
    unsigned round_count;  /* that the mean is over */

    uint32_t reserved[3];
};

typedef struct ntcq_precoder ntcq_precoder;

/* For up to `stream_count` layers in all. Returns NTCQ_OK, NTCQ_BAD_SETTINGS or NTCQ_NO_MEMORY. On
 * failure *precoder is NULL. */
enum ntcq_status ntcq_precoder_create(unsigned antenna_count, unsigned subband_count,
                                      unsigned stream_count, ntcq_precoder **precoder);
void ntcq_precoder_destroy(ntcq_precoder *precoder);

/* One round: chooses whom to serve, and gives every user its weights. Their last bits may differ
 * between CPUs. Returns NTCQ_OK, or with nothing changed NTCQ_BAD_SETTINGS for the policy or
 * NTCQ_BAD_LENGTH for a count of layers. */
enum ntcq_status ntcq_precode(ntcq_precoder *precoder, const struct ntcq_policy *policy,
                              struct ntcq_user *users, size_t user_count);

#ifdef __cplusplus
}
#endif

#endif
