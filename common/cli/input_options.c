/* Declares the input options, and opens what they name. */
#include "cli/input_options.h"

#include "io/number.h"
#include "io/source/formats.h"
#include "io/source/reading.h"
#include "runtime/log.h"

#define INPUT(name) offsetof(struct source_config, name)

const struct option input_options[] = {
    {"input", "SOURCE",
     "channel estimates: a .npy, .npz, .mat, HDF5, SigMF or text file, or raw samples from a file, "
     "a FIFO, - "
     "for standard input, udp://HOST:PORT[?seq] or zmq+tcp://HOST:PORT[?pull]",
     parse_text, INPUT(path), .letter = 'i', .is_required = true, .is_single = true},
    {"antennas", "M", "the antennas in a raw frame; in an array, picks the axis of that length",
     parse_count, INPUT(antenna_count), .min = NTCQ_MIN_ANTENNAS, .max = NTCQ_MAX_ANTENNAS},
    {"subbands", "S", "the subbands or subcarriers in a raw frame or a table's row, before --group",
     parse_count, INPUT(subcarrier_count), .min = 1, .max = SOURCE_MAX_SUBCARRIERS},
    {"rx", "R",
     "the receive antennas in a raw frame, which is subcarrier, rx, antenna (default: 1)",
     parse_count, INPUT(rx_count), .min = 1, .max = SOURCE_MAX_ENTRIES},
    {"group", "N", "turn N adjacent subcarriers into one subband, by their strongest eigenvectors",
     parse_count, INPUT(group), .min = 1, .max = SOURCE_MAX_SUBCARRIERS},
    {"layers", "R",
     "beams for each subband, its strongest eigenvectors: 1 to 4 (default: 1, or the length of a "
     "layer axis)",
     parse_count, INPUT(layer_count), .min = 1, .max = NTCQ_MAX_LAYERS},
    {"axes", "NAMES",
     "an array's axes in its own order, if not frame,antenna or frame,subband,antenna; rx is one "
     "of receive antennas, layer one of vectors to send as they are, symbol one to average over, "
     "and iq one of real and "
     "imaginary parts. Several may be antenna",
     parse_text, INPUT(axes)},
    {"subcarriers", "LIST",
     "the bins in use, counted from 0, as in 4-31,33-60; the others count as zero", parse_text,
     INPUT(used_bins)},
    {"variable", "NAME",
     "the array in a .mat, .npz or HDF5 file that has several, such as data.channel; RE,IM names "
     "two that hold the real and the imaginary parts",
     parse_text, INPUT(variable)},
    {"samples", "TYPE",
     "raw samples are " SAMPLE_TYPE_NAMES " (default: by the extension, or cf32)", parse_text,
     INPUT(sample_type)},
    {"conjugate", NULL,
     "the estimates are for y = h^T f, as most receivers give them, and not y = h^H f",
     parse_switch, INPUT(conjugates)},
    {0},
};

bool open_trace(struct source *source, struct source_config config, struct error *error)
{
    config.min_antennas = NTCQ_MIN_ANTENNAS;
    config.max_antennas = NTCQ_MAX_ANTENNAS;
    if (!source_open(source, &config, error))
        return false;
    if (!config.is_quiet && !config.is_like_another)
        log_info("reading %s: %s", source->name, reading_text(source).text);
    return true;
}

bool open_input(struct source *source, struct source_config config, struct codec_config *codec,
                struct error *error)
{
    return open_trace(source, config, error) && settle_codec(codec, source->shape, error);
}

void close_input(struct source *source, struct codec_config *codec)
{
    source_close(source);
    ntcq_covariance_destroy(codec->covariance);
    codec->settings.covariance = codec->covariance = NULL;
}
