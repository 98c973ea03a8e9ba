/* Marks the constants that a report's meaning depends on.
 *
 * To change one would make stored files and older peers decode to other beams. tests/vectors holds
 * each of them to its value, and tests/mutate.sh shows that it does.
 */
#ifndef NTCQ_NUMERIC_FORMAT_H
#define NTCQ_NUMERIC_FORMAT_H

#define FORMAT(value) (value)

/* clang-format off */
#define FORMAT_TABLE(...) {__VA_ARGS__}
/* clang-format on */

#endif
