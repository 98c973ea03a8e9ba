/* Neighbouring subcarriers and frames are usually much alike, and neighbouring antennas are not.
 * A line array that sees one direction breaks that rule, so the usual order gives way only to clear
 * evidence. */
#include "advice/axis_guess.h"

#include "array/axis_rules.h"
#include "ntcq.h"

#define UNLIKE      0.5
#define ALIKE       0.8
#define VERY_ALIKE  0.92
#define LARGE_ARRAY 128 /* antennas */
#define SLOT        14  /* symbols */

struct guess {
    struct axes *axes;
    const struct likeness *likeness;
    const struct frame_config *config;
    size_t open[MAX_AXES]; /* the long axes with no role yet */
    size_t open_count;
};

static uint64_t length_of(const struct guess *guess, size_t i)
{
    return guess->axes->array.shape[guess->open[i]];
}

static struct likeness likeness_of(const struct guess *guess, size_t i)
{
    return guess->likeness[guess->open[i]];
}

static void assign(struct guess *guess, size_t i, enum axis_role role)
{
    guess->axes->roles[guess->open[i]] = role;
    while (++i < guess->open_count && i < MAX_AXES)
        guess->open[i - 1] = guess->open[i];
    guess->open_count--;
}

static bool may_be_antennas(const struct guess *guess, size_t i)
{
    const uint64_t length = length_of(guess, i);

    return guess->config->antenna_count ? length == guess->config->antenna_count
                                        : length <= guess->config->max_antennas;
}

static bool is_power_of_two(uint64_t length)
{
    return (length & (length - 1)) == 0;
}

/* Whether an axis is clearly less like antennas than one whose likeness is `other`. At a length
 * that arrays usually have, an even step of the phase counts as a direction, and not as a timing
 * error. */
static bool is_outranked(uint64_t length, struct likeness own, double other)
{
    if (length <= LARGE_ARRAY && is_power_of_two(length))
        return own.same_phase > VERY_ALIKE && 1 - other > 3 * (1 - own.same_phase) + 0.1;
    return own.any_phase > (length > LARGE_ARRAY ? 0.6 : ALIKE) &&
           1 - other > 2 * (1 - own.any_phase) + 0.05;
}

/* The wrong cut may also make its subbands of every so many subcarriers, which are still alike. */
bool axes_look_miscut(uint64_t antenna_count, struct likeness antennas, struct likeness subbands)
{
    return is_outranked(antenna_count, antennas, subbands.even_phase) ||
           (antennas.same_phase > VERY_ALIKE && antennas.any_phase > subbands.any_phase);
}

/* The first axis may be frames, and many frames that are unlike each other are just many users. */
static bool gives_way(const struct guess *guess, size_t own, size_t earlier)
{
    const struct likeness other = likeness_of(guess, earlier);

    return (earlier > 0 || length_of(guess, earlier) <= length_of(guess, own)) &&
           is_outranked(length_of(guess, own), likeness_of(guess, own),
                        earlier > 0 ? other.even_phase : other.any_phase);
}

static bool take_antennas(struct guess *guess)
{
    size_t best = NO_AXIS;

    for (size_t i = guess->open_count; i-- > 0;)
        if (may_be_antennas(guess, i) && (best == NO_AXIS || gives_way(guess, best, i)))
            best = i;
    if (best != NO_AXIS)
        assign(guess, best, AXIS_ANTENNA);
    return best != NO_AXIS;
}

/* With the antennas first, the order is MATLAB's usual one turned around. */
static bool guess_few(struct guess *guess)
{
    const size_t first = guess->open[0];

    if (!take_antennas(guess))
        return false;
    if (guess->open_count == 2) {
        const size_t usual = guess->axes->roles[first] == AXIS_ANTENNA ? 0 : 1;
        const uint64_t stated = guess->config->subcarrier_count;
        const bool fits = stated ? length_of(guess, usual) == stated
                                 : length_of(guess, usual) <= NTCQ_MAX_SUBCARRIERS;

        assign(guess, fits ? usual : 1 - usual, AXIS_SUBBAND);
    }
    if (guess->open_count == 1)
        assign(guess, 0,
               length_of(guess, 0) == guess->config->subcarrier_count ? AXIS_SUBBAND : AXIS_FRAME);
    return true;
}

static bool is_smooth(const struct guess *guess, size_t i)
{
    return likeness_of(guess, i).even_phase > ALIKE;
}

/* The longest smooth axis, or else the longest. */
static size_t find_subbands(const struct guess *guess)
{
    size_t best = 0;

    for (size_t i = 1; i < guess->open_count; i++)
        if (is_smooth(guess, i) != is_smooth(guess, best)
                ? is_smooth(guess, i)
                : length_of(guess, i) > length_of(guess, best))
            best = i;
    return best;
}

/* MATLAB's 5G and LTE grids are whole resource blocks by a slot's symbols. */
static bool take_grid(struct guess *guess)
{
    if (!guess->axes->array.is_column_major || length_of(guess, 0) % 12 != 0 ||
        length_of(guess, 1) != SLOT)
        return false;
    assign(guess, 1, AXIS_SYMBOL);
    assign(guess, 0, AXIS_SUBBAND);
    if (guess->open_count > 2)
        assign(guess, guess->open_count - 1, AXIS_FRAME);
    return true;
}

/* Frames are at one end, so it is the other that may be antennas. NumPy's users put the frames
 * first, and MATLAB's either way. */
static bool ends_in_frames(const struct guess *guess)
{
    const size_t last = guess->open_count - 1;
    const bool is_like_array = is_power_of_two(length_of(guess, 0));

    if (guess->config->antenna_count && may_be_antennas(guess, 0) != may_be_antennas(guess, last))
        return may_be_antennas(guess, 0);
    if (!guess->axes->array.is_column_major)
        return false;
    if (is_like_array && !is_power_of_two(length_of(guess, last)) &&
        likeness_of(guess, 0).same_phase < VERY_ALIKE)
        return true;
    return likeness_of(guess, last).any_phase > ALIKE &&
           likeness_of(guess, 0).any_phase < likeness_of(guess, last).any_phase;
}

static void take_time_and_frequency(struct guess *guess)
{
    if (take_grid(guess))
        return;
    assign(guess, ends_in_frames(guess) ? guess->open_count - 1 : 0, AXIS_FRAME);
    assign(guess, find_subbands(guess), AXIS_SUBBAND);
    for (size_t i = 0; i < guess->open_count; i++) {
        if (length_of(guess, i) <= SLOT && likeness_of(guess, i).same_phase > VERY_ALIKE) {
            assign(guess, i, AXIS_SYMBOL);
            return;
        }
    }
}

/* Frames that are unlike each other, beside two long axes that are smooth, are more likely separate
 * users. The data does not tell which of those two is time. */
static bool may_hide_users(const struct guess *guess)
{
    const size_t frames = axis_in_role(guess->axes, AXIS_FRAME);

    for (size_t i = 0; frames != NO_AXIS && i < guess->open_count; i++)
        if (guess->likeness[frames].any_phase < UNLIKE && length_of(guess, i) > SLOT &&
            length_of(guess, i) != guess->config->antenna_count &&
            likeness_of(guess, i).any_phase > VERY_ALIKE)
            return true;
    return false;
}

/* The data does not tell receive antennas from the array's, which are taken to be the more. Three
 * such axes may be any mix of the two. */
static bool guess_many(struct guess *guess)
{
    take_time_and_frequency(guess);
    if (may_hide_users(guess))
        return false;
    if (guess->open_count == 2) {
        const bool is_swapped = guess->config->antenna_count
                                    ? !may_be_antennas(guess, 1)
                                    : length_of(guess, 0) > length_of(guess, 1);

        assign(guess, is_swapped ? 1 : 0, AXIS_RX);
    }
    if (guess->open_count == 1)
        assign(guess, 0, AXIS_ANTENNA);
    return guess->open_count == 0;
}

static bool would_be_taken(const struct axes *axes, struct frame_config config)
{
    const struct axes_text names = axes_text(axes);
    struct axes trial = {axes->array};

    config.axes = names.text;
    return axes_find(&trial, &config, "", &(struct error){0});
}

bool axes_guess(struct axes *axes, const struct likeness *likeness,
                const struct frame_config *config)
{
    struct guess guess = {axes, likeness, config};

    for (size_t axis = 0; axis < axes->array.axis_count; axis++)
        if (axes->array.shape[axis] != 1 && axes->roles[axis] == AXIS_NONE)
            guess.open[guess.open_count++] = axis;
    return guess.open_count > 0 && (guess.open_count <= 3 ? guess_few : guess_many)(&guess) &&
           would_be_taken(axes, *config);
}
