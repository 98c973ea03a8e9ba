/* Walks through a .ntcq file's reports and the frames between them. */
#include "cli/playback.h"

#include <inttypes.h>

#include "link/message.h"

bool playback_open(struct playback *playback, const char *name, const uint8_t *bytes, size_t size,
                   const ntcq_covariance *covariance, struct error *error)
{
    struct arena arena;

    *playback = (struct playback){.name = name};
    if (!archive_parse(&playback->archive, name, bytes, size, error))
        return false;

    const wire_settings *message =
        message_unpack(&ntcq__wire__settings__descriptor, playback->archive.settings,
                       playback->archive.settings_size, &arena);
    const char *fault = message ? settings_from_wire(message, covariance, &playback->settings)
                                : "they are not a valid message";
    if (fault)
        return reject(error, "%s: cannot use its settings: %s", name, fault);
    return ntcq_decoder_create(&playback->settings, &playback->decoder) == NTCQ_OK ||
           fail(error, "out of memory");
}

/* Stretches with reports and skipped ones take turns, and an endless one with reports follows. */
static bool next_has_report(struct playback *playback)
{
    const Ntcq__Wire__Trailer *trailer = playback->archive.trailer;

    if (playback->frames_read % trailer->every != 0)
        return false;
    for (; playback->stretch_left == 0; playback->stretch++)
        playback->stretch_left =
            playback->stretch < trailer->n_skips ? trailer->skips[playback->stretch] : UINT64_MAX;
    playback->stretch_left--;
    return playback->stretch % 2 == 1;
}

static void check_end(const struct playback *playback, struct error *error)
{
    if (playback->position != playback->archive.trailer->bit_count)
        reject(error, "%s is malformed: bits are left after its last frame", playback->name);
    if (ntcq_decoder_fingerprint(playback->decoder) != playback->archive.trailer->fingerprint)
        reject(error, "%s: the last beam's fingerprint is not the encoder's", playback->name);
}

bool playback_next(struct playback *playback, struct error *error)
{
    enum ntcq_status status = NTCQ_OK;

    if (playback->frames_read == playback->archive.trailer->frame_count) {
        check_end(playback, error);
        return false;
    }
    playback->frames_held = next_has_report(playback) ? 0 : playback->frames_held + 1;
    if (playback->frames_held == 0)
        status = ntcq_decode(playback->decoder, playback->archive.reports,
                             playback->archive.trailer->bit_count, &playback->position);
    if (status != NTCQ_OK)
        return reject(error, "%s is malformed at frame %" PRIu64 ": %s", playback->name,
                      playback->frames_read, ntcq_status_text(status));
    playback->frames_read++;
    return true;
}

void playback_blend(const struct playback *playback, unsigned slot, unsigned slot_count,
                    ntcq_complex *beams)
{
    ntcq_decoder_blend(playback->decoder,
                       place_of_row(playback->frames_held * slot_count + slot,
                                    (uint64_t)playback->archive.trailer->every * slot_count),
                       beams, SIZE_MAX);
}

void playback_close(struct playback *playback)
{
    ntcq_decoder_destroy(playback->decoder);
    archive_release(&playback->archive);
}
