/* libntcq: channel estimates in, a few bits per antenna out, and beamformers back from the bits.
 *
 * The method is that of Choi, Chance, Love and Madhow, "Noncoherent Trellis Coded Quantization".
 * Only the create functions allocate. Objects share nothing, so each may live on its own thread.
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

#define NTCQ_MIN_ANTENNAS 2
#define NTCQ_MAX_ANTENNAS 1024
#define NTCQ_MAX_PHASES   256
#define NTCQ_MAX_SCALES   16

enum ntcq_status {
    NTCQ_OK,
    NTCQ_SKIPPED,      /* the estimate is all zero, or holds NaN or Inf */
    NTCQ_BAD_SETTINGS, /* ntcq_check_settings() says which */
    NTCQ_NO_MEMORY,
    NTCQ_TRUNCATED, /* the bits end inside a report */
    NTCQ_NO_STATE,  /* a differential report, and no earlier beam to apply it to */
    NTCQ_MALFORMED, /* bits that no encoder sends */
};

enum ntcq_mode {
    NTCQ_MODE_MEMORYLESS,   /* every report stands alone */
    NTCQ_MODE_DIFFERENTIAL, /* a report corrects the previous beam, where that gains more */
};

enum ntcq_start {
    NTCQ_START_FREE, /* the path starts in any state, which costs 3 bits */
    NTCQ_START_ZERO,
};

/* Every kernel gives the same bits. */
enum ntcq_kernel {
    NTCQ_KERNEL_AUTO, /* the fastest that this CPU runs */
    NTCQ_KERNEL_SCALAR,
    NTCQ_KERNEL_AVX2,
    NTCQ_KERNEL_AVX512,
};

/* Start from ntcq_default_settings(), so that fields added later get their defaults. */
struct ntcq_settings {
    /* Both ends must agree on these. */
    unsigned antenna_count;
    unsigned bits; /* per antenna: 1 (QPSK), 2 (8PSK) or 3 (16QAM) */
    enum ntcq_mode mode;
    enum ntcq_start start;
    double eta; /* correlation between successive estimates, 0 to 1 */

    /* These matter to the encoder alone. */
    unsigned phase_count; /* rotations of the codebook that a standalone report tries */
    unsigned scale_count; /* sizes of the codebook to try; only 16QAM can gain from several */
    enum ntcq_kernel kernel;
};

/* What ntcq_encode() made of one estimate. */
struct ntcq_outcome {
    size_t bit_count; /* the report's length */
    double norm;      /* of the estimate */
    double gain;      /* J = |h^H f|^2 / |h|^2 for the estimate h and the new beam f */
};

typedef struct ntcq_encoder ntcq_encoder;
typedef struct ntcq_decoder ntcq_decoder;

struct ntcq_settings ntcq_default_settings(unsigned antenna_count);

/* NULL if the settings are usable on this CPU, or else the constraint that they break. */
const char *ntcq_check_settings(const struct ntcq_settings *settings);

/* The room that ntcq_encode() needs, for valid settings. */
size_t ntcq_max_report_bytes(const struct ntcq_settings *settings);

const char *ntcq_status_text(enum ntcq_status status);

/* Returns NTCQ_OK, NTCQ_BAD_SETTINGS or NTCQ_NO_MEMORY. On failure *encoder is NULL. */
enum ntcq_status ntcq_encoder_create(const struct ntcq_settings *settings, ntcq_encoder **encoder);
void ntcq_encoder_destroy(ntcq_encoder *encoder);

/* Quantizes one estimate of antenna_count entries into `report`, from the top bit of its first
 * byte on. The rest of the last byte is zero.
 *
 * Returns NTCQ_OK, or NTCQ_SKIPPED with nothing written and the state as it was. */
enum ntcq_status ntcq_encode(ntcq_encoder *encoder, const ntcq_complex *estimate, uint8_t *report,
                             struct ntcq_outcome *outcome);

/* The encoder's state is a decoder that has seen every report. Read it for the beam and the
 * fingerprint, reset it to make the next report stand alone, or copy an earlier state into it to
 * chain the next report on that one. It belongs to the encoder. */
ntcq_decoder *ntcq_encoder_mirror(ntcq_encoder *encoder);

/* Returns NTCQ_OK, NTCQ_BAD_SETTINGS or NTCQ_NO_MEMORY. On failure *decoder is NULL. */
enum ntcq_status ntcq_decoder_create(const struct ntcq_settings *settings, ntcq_decoder **decoder);
void ntcq_decoder_destroy(ntcq_decoder *decoder);

/* Forgets the beam. */
void ntcq_decoder_reset(ntcq_decoder *decoder);

/* Returns NTCQ_OK, or NTCQ_BAD_SETTINGS if the two were made for different reports. */
enum ntcq_status ntcq_decoder_copy(ntcq_decoder *to, const ntcq_decoder *from);

/* Decodes the report that begins *position bits into a string of bit_count bits, and moves
 * *position to its end.
 *
 * Returns NTCQ_OK, or with nothing changed NTCQ_TRUNCATED, NTCQ_NO_STATE or NTCQ_MALFORMED. */
enum ntcq_status ntcq_decode(ntcq_decoder *decoder, const uint8_t *bits, size_t bit_count,
                             size_t *position);

/* The unit-norm beam of the last report, or zeros before the first. The pointer stays the same for
 * the decoder's life. */
const ntcq_complex *ntcq_decoder_beam(const ntcq_decoder *decoder);

/* A hash of the state. It agrees at both ends, on any CPU, for as long as no report is missed. */
uint32_t ntcq_decoder_fingerprint(const ntcq_decoder *decoder);

#ifdef __cplusplus
}
#endif

#endif
