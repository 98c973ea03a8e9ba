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
     "a FIFO, - for standard input, udp://HOST:PORT[?seq] or zmq+tcp://HOST:PORT[?pull]",
     parse_text, INPUT(path), .letter = 'i', .is_required = true, .is_single = true},
    {"axes", "NAMES",
     "an array's axes in its own order, if not frame,antenna or frame,subband,antenna; rx is one "
     "of receive antennas, layer one of vectors to send as they are, symbol one to average over, "
     "and iq one of real and imaginary parts. Several may be antenna",
     parse_text, INPUT(axes)},
    {"variable", "NAME",
     "the array in a .mat, .npz or HDF5 file that has several, such as data.channel; RE,IM names "
     "two that hold the real and the imaginary parts",
     parse_text, INPUT(variable)},
    {"samples", "TYPE",
     "raw samples are " SAMPLE_TYPE_NAMES " (default: by the extension, or cf32)", parse_text,
     INPUT(sample_type)},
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
