/* Fuzzes the reader of one file format: any content gives just the frames promised, or an error. */
#include <string.h>
#include <unistd.h>

#include "fuzz.h"
#include "io/path.h"
#include "io/source/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const axes[] = {NULL,
                                       "antenna,frame",
                                       "frame,antenna,iq",
                                       "iq,frame,antenna",
                                       "frame,iq,antenna",
                                       "antenna,iq",
                                       "antenna",
                                       "frame,subband,rx,antenna",
                                       "antenna,iq,subband,frame",
                                       "rx,antenna,frame",
                                       "frame,layer,antenna",
                                       "antenna,layer,subband,frame",
                                       NULL,
                                       NULL,
                                       NULL,
                                       NULL};
    struct input input = {data, size};
    const unsigned choices = take_byte(&input);
    const unsigned sizes = take_byte(&input);
    struct path_text path;
    struct source source;
    struct error error = {0};

    if (input.left >= strlen("MATLAB") && memcmp(input.next, "MATLAB", strlen("MATLAB")) == 0)
        return 0; /* that would be fuzzing libmatio */
    snprintf(path.text, sizeof path.text, "%s/ntcq-fuzz-XXXXXX" EXTENSION,
             path_temporary_directory());
    int fd = mkstemps(path.text, (int)strlen(EXTENSION));
    require(fd >= 0 && write(fd, input.next, input.left) == (ssize_t)input.left && close(fd) == 0);

    const struct source_config config = {
        .path = path.text,
        .antenna_count = choices >> 3 & 3 ? 0 : 2,
        .min_antennas = 2,
        .max_antennas = 1024,
        .is_matrix = choices >> 5 == 7,
        .axes = axes[sizes & 15],
        .subcarrier_count = choices & 3,
        .group = sizes >> 4 & 3,
        .layer_count = sizes >> 6,
    };
    const bool is_open = source_open(&source, &config, &error);
    unlink(path.text);
    if (is_open) {
        require(source.shape.antenna_count >= 2 && source.shape.antenna_count <= 1024 &&
                source.frame_count > 0);
        while (source_next(&source, &error)) {
        }
    }
    require(error.status == STATUS_DONE ? is_open && source.frames_read == source.frame_count
                                        : error.status == STATUS_BAD_INPUT && error.text[0]);
    source_close(&source);
    return 0;
}
