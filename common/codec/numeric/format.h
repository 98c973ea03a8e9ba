/* Marks the constants that a report's meaning depends on.
 *
 * Changing one would make stored files and older peers decode to other beams. A test vector in
 * tests/vectors fails if any of them changes, which tests/mutate.sh checks. */
#ifndef NTCQ_NUMERIC_FORMAT_H
#define NTCQ_NUMERIC_FORMAT_H

#define FORMAT(value) (value)

/* clang-format off */
#define FORMAT_TABLE(...) {__VA_ARGS__}
/* clang-format on */

#endif
