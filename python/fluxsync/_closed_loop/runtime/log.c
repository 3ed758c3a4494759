/* Messages to the importer. */
#include <stdarg.h>
#include <stdio.h>

#include "run.h"

enum { LONGEST = 1024 };

/* A logger gives meaning to "%" and "#", unless they are doubled. */
void run_say(const fmi2CallbackFunctions *callbacks, const char *name, fmi2Status status,
             const char *text) {
    char line[2 * LONGEST + 1], *end = line;
    for (int k = 0; text[k] && k < LONGEST; k++) {
        *end++ = text[k];
        if (strchr("%#", text[k])) *end++ = text[k];
    }
    *end = '\0';
    const char *category = status == fmi2OK ? "logEvents" : "logStatusError";
    if (callbacks->logger)
        callbacks->logger(callbacks->componentEnvironment, name, status, category, line);
}

static void tell(Run *run, fmi2Status status, const char *format, va_list arguments) {
    char text[LONGEST];
    const int used = snprintf(text, sizeof text, "t = %.6f s: ", run_time(run));
    vsnprintf(text + used, sizeof text - used, format, arguments);
    run_say(&run->callbacks, run->name, status, text);
}

void run_log(Run *run, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (run->logs_events && !run->has_failed) tell(run, fmi2OK, format, arguments);
    va_end(arguments);
}

void run_fail(Run *run, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!run->has_failed) tell(run, fmi2Error, format, arguments);
    va_end(arguments);
    run->has_failed = 1;
}
