/* Floats as text that brings them back exactly. */
#ifndef IO_SINK_FLOAT_TEXT_H
#define IO_SINK_FLOAT_TEXT_H

#define FLOAT_TEXT_SIZE 16

/* Writes what "%.9g" does, but no NUL, into FLOAT_TEXT_SIZE bytes. Returns where it ends. */
char *float_text(char *out, float value);

#endif
