/* Fuzzes the reader of .ntcq files: any content gives beams of unit norm or zeros, or an error. */
#include <math.h>
#include <string.h>

#include "cli/playback.h"
#include "layers.h"
#include "link/message.h"
#include "sim/channel.h"

#define MAX_FILE    4096
#define MAX_WORK    (1 << 13) /* weights; a file may honestly claim any number of skipped frames */
#define DIGEST_SIZE 16

struct file {
    size_t size;
    uint8_t bytes[MAX_FILE];
};

static void append(struct file *file, const void *bytes, size_t size)
{
    memcpy(file->bytes + file->size, bytes, size);
    file->size += size;
}

/* The fuzzer's bytes follow valid messages, whose fields they override. */
static void append_parts(struct file *file, struct input *input, unsigned layer_count)
{
    struct ntcq_settings settings = ntcq_default_settings(4);

    settings.layer_count = layer_count;

    const wire_settings header = settings_to_wire(&settings);
    const struct input more_header = take_piece(input, 200);
    const struct input reports = take_piece(input, 1024);
    const struct input more_trailer = take_piece(input, 200);
    Ntcq__Wire__Trailer trailer = NTCQ__WIRE__TRAILER__INIT;
    struct buffer packed;

    message_pack(&header.base, &packed);
    append(file, (uint8_t[]){'N', 'T', 'C', 'Q', 1, (uint8_t)(packed.size + more_header.left)}, 6);
    append(file, packed.bytes, packed.size);
    append(file, more_header.next, more_header.left);
    append(file, reports.next, reports.left);

    trailer.frame_count = take_byte(input);
    trailer.bit_count = 8 * reports.left;
    message_pack(&trailer.base, &packed);
    append(file, packed.bytes, packed.size);
    append(file, more_trailer.next, more_trailer.left);
    append(file, (uint8_t[]){0, 0, 0, (uint8_t)(packed.size + more_trailer.left)}, 4);
}

static void play(struct playback *playback, struct error *error)
{
    const struct frame_shape shape = shape_of(&playback->settings);
    const size_t weights = most_forecasts(&playback->settings) * shape_weights(shape);

    for (size_t work = weights; work <= MAX_WORK && playback_next(playback, error);
         work += weights) {
        const ntcq_complex *beam = ntcq_decoder_beam(playback->decoder);

        if (playback->position > 0)
            require_sound_forecasts(
                shape, (struct forecasts){beam, ntcq_decoder_forecast_count(playback->decoder)},
                ntcq_decoder_strengths(playback->decoder));
        else
            require(channel_energy(beam, shape_weights(shape)) == 0);
        require(playback->position <= playback->archive.trailer->bit_count);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    const unsigned how = take_byte(&input);
    struct file file = {0};
    struct playback playback;
    struct error error = {0};

    if (how % 2 == 0)
        append_parts(&file, &input, 1 + how / 2 % NTCQ_MAX_LAYERS);
    else
        append(&file, input.next, input.left < MAX_FILE / 2 ? input.left : MAX_FILE / 2);
    if (how != 255) { /* no fuzzer could guess the checksum */
        crypto_generichash(file.bytes + file.size, DIGEST_SIZE, file.bytes, file.size, NULL, 0);
        file.size += DIGEST_SIZE;
    }

    uint8_t *exact = malloc(file.size + !file.size); /* so that the sanitizer sees a read past it */
    require(exact != NULL);
    memcpy(exact, file.bytes, file.size);
    if (playback_open(&playback, "fuzz.ntcq", exact, file.size, NULL, &error))
        play(&playback, &error);
    require(error.status == STATUS_DONE || (error.status == STATUS_BAD_INPUT && error.text[0]));
    playback_close(&playback);
    free(exact);
    return 0;
}
