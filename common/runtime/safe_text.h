/* Makes text from anywhere fit for a log. */
#ifndef RUNTIME_SAFE_TEXT_H
#define RUNTIME_SAFE_TEXT_H

/* Puts '?' for control characters and for bytes that are not UTF-8, and '*' over any key. */
void make_text_safe(char *text);

#endif
