/* Prints --help and --version. */
#include <stdio.h>
#include <string.h>

#include "runtime/options.h"

#define HELP_COLUMN 26
#define LINE_WIDTH  80

/* Prints words from `column` on, wrapping to the help column. */
static void print_wrapped(const char *text, int column)
{
    while (*text) {
        int length = (int)strcspn(text, " ");

        if (column + 1 + length > LINE_WIDTH && column > HELP_COLUMN) {
            putchar('\n');
            column = 0;
        }
        column +=
            printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, text);
        text += length;
        text += strspn(text, " ");
    }
    putchar('\n');
}

static void print_option(const struct option_group *group, const struct option *option)
{
    const char *fallback = option_default(group, option);
    char text[512];
    int column = option->letter ? printf("  -%c, ", option->letter) : printf("  ");

    column += printf(option->implied ? "--%s [%s]" : "--%s %s", option->name,
                     option->value ? option->value : "");
    if (column >= HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    snprintf(text, sizeof text, fallback ? "%s (default %s)" : "%s%s", option->help,
             fallback ? fallback : "");
    print_wrapped(text, column);
}

void options_print_help(const struct command_line *command)
{
    printf("Usage: %s", command->name);
    for (const struct option_group *group = command->groups; group->options; group++) {
        for (const struct option *option = group->options; option->name; option++) {
            if (option->is_required && option->letter)
                printf(" -%c %s", option->letter, option->value);
            else if (option->is_required)
                printf(" --%s %s", option->name, option->value);
        }
    }
    printf(" [options]\n\n%s\n", command->summary);

    for (const struct option_group *group = command->groups; group->options; group++) {
        if (!group->title)
            continue;
        if (*group->title)
            printf("\n%s:\n", group->title);
        for (const struct option *option = group->options; option->name; option++)
            print_option(group, option);
    }
    printf("\nHelp:\n  -h, --help              print this text\n"
           "  --version               print the version\n"
           "\nExample:\n  %s\n",
           command->example);
}

void options_print_version(const char *name)
{
    printf("%.*s %s\n", (int)strcspn(name, " "), name, NTCQ_VERSION);
}
