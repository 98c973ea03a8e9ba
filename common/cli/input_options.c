/* Declares the input options, and opens what they name. */
#include "cli/input_options.h"

#include "array/number.h"
#include "io/source/formats.h"
#include "io/source/reading.h"
#include "runtime/log.h"

#define INPUT(name) offsetof(struct source_config, name)

const struct option input_options[] = {
    {"input", "SOURCE",
     "channel estimates: a .npy, .npz, .mat, HDF5, SigMF or text file, or raw samples from a file, "
     "a FIFO, - for standard input, udp://HOST:PORT[?seq] or zmq+tcp://HOST:PORT[?pull]. "
     "With ?time, each message is an int64 of nanoseconds on the radio's clock, and then a frame",
     parse_text, INPUT(path), .letter = 'i', .is_required = true, .is_single = true},
    {"axes", "NAMES",
     "an array's axes in its own order, if not frame,antenna or frame,subband,antenna; rx is one "
     "of receive antennas, layer one of vectors to send as they are, symbol one to average over, "
     "iq one of real and imaginary parts, and user one of separate users. Several may be antenna, "
     "or user",
     parse_text, INPUT(frame.axes)},
    {"user", "N", "read just this one of an axis of users, counted from 1", parse_count,
     INPUT(user), .min = 1, .max = UINT32_MAX},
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
    config.frame.min_antennas = NTCQ_MIN_ANTENNAS;
    config.frame.max_antennas = NTCQ_MAX_ANTENNAS;
    return source_open(source, &config, error);
}

void log_reading(const struct source *source, const struct ntcq_settings *settings)
{
    if (settings)
        log_info("reading %s: %s, in the %s mode", source->name, reading_text(source).text,
                 mode_names[settings->mode]);
    else
        log_info("reading %s: %s", source->name, reading_text(source).text);
}

/* Nothing in the data shows the convention, and with the wrong one every beam is useless. The other
 * options are checked first, without disturbing the producer. */
bool open_input(struct source *source, struct source_config config, struct codec_config *codec,
                struct error *error)
{
    const bool lacks_convention =
        config.frame.convention == CONVENTION_UNSTATED && source_is_live(config.path);

    config.only_checks |= lacks_convention;
    if (!open_trace(source, config, error) || !settle_codec(codec, source->frame.shape, error))
        return false;
    if (lacks_convention)
        return reject(error,
                      "%s is a live input, so state its convention. Nearly every receiver "
                      "estimates h for y = h^T f, and needs --conjugate. For y = h^H f, as ntcq's "
                      "own channels are, pass --conjugate=no",
                      source->name);
    log_reading(source, &codec->settings);
    return true;
}

void close_input(struct source *source, struct codec_config *codec)
{
    source_close(source);
    ntcq_covariance_destroy(codec->covariance);
    codec->settings.covariance = codec->covariance = NULL;
}
