/* Fuzzes the reader of one file format: any content gives just the frames promised, or an error. */
#include <string.h>
#include <unistd.h>

#include "fuzz.h"
#include "io/path.h"
#include "io/source/formats.h"

#define MOST_FRAMES 1000 /* a few bytes may stand for far more that are empty */

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const axes[16] = {
        [4] = "antenna,frame",
        "frame,antenna,iq",
        "iq,frame,antenna",
        "frame,iq,subband,antenna",
        "antenna,iq",
        "antenna,frame,antenna",
        "frame,subband,rx,antenna",
        "antenna,iq,subband,frame",
        "rx,antenna,frame",
        "frame,layer,antenna",
        "frame,symbol,antenna",
        "antenna,layer,subband,frame",
    };
    static const char *const variables[] = {NULL, "H", "re,im", "s(2).c{1}"};
    static const char *const bins[] = {NULL, NULL, "1", "0,2-11"};
    struct input input = {data, size};
    const unsigned choices = take_byte(&input);
    const unsigned sizes = take_byte(&input);
    const unsigned names = take_byte(&input);
    struct path_text path;
    struct source source;
    struct error error = {0};

    if (memmem(input.next, input.left, "\x89HDF", 4))
        return 0; /* that would be fuzzing libhdf5 */
    snprintf(path.text, sizeof path.text, "%s/ntcq-fuzz-XXXXXX" EXTENSION,
             path_temporary_directory());
    int fd = mkstemps(path.text, (int)strlen(EXTENSION));
    require(fd >= 0 && write(fd, input.next, input.left) == (ssize_t)input.left && close(fd) == 0);

    const struct source_config config = {
        .path = path.text,
        .frame.antenna_count = choices >> 3 & 3 ? 0 : 2,
        .frame.min_antennas = 2,
        .frame.max_antennas = 1024,
        .frame.content = choices >> 5 == 7 ? CONTENT_MATRIX : CONTENT_TRACE,
        .frame.axes = axes[sizes & 15],
        .frame.subcarrier_count = choices & 3,
        .frame.group = sizes >> 4 & 3,
        .frame.layer_count = sizes >> 6,
        .variable = variables[names & 3],
        .frame.used_bins = bins[names >> 2 & 3],
        .is_inspected = names >> 4 & 1,
    };
    const bool is_open = source_open(&source, &config, &error);
    unlink(path.text);
    if (is_open) {
        require(source.frame.shape.antenna_count >= 2 && source.frame.shape.antenna_count <= 1024 &&
                source.frame_count > 0);
        while (source.frames_read < MOST_FRAMES && source_next(&source, &error)) {
        }
    }
    require(error.status == STATUS_DONE
                ? is_open && source.frames_read == fewer(source.frame_count, MOST_FRAMES)
                : error.status == STATUS_BAD_INPUT && error.text[0]);
    source_close(&source);
    return 0;
}
