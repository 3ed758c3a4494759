/* Co-simulates an FMU with inputs from a file, and prints its outputs after every step.
 * Usage: trace LIBRARY GUID STEP FILE. The file holds the number of inputs and their value
 * references, the same for the outputs, and then the inputs' values for each step. */
#include <stdio.h>
#include <stdlib.h>

#include "fmi2FunctionTypes.h"
#include "loading.h"

#define CALL(name, ...) ((fmi2##name##TYPE *)find_symbol(library, "fmi2" #name))(__VA_ARGS__)
#define MOST 1000

static void logger(fmi2ComponentEnvironment environment, fmi2String name, fmi2Status status,
                   fmi2String category, fmi2String format, ...) {
    fprintf(stderr, "%s\n", format);
}

static unsigned read_references(FILE *file, fmi2ValueReference *references) {
    unsigned count = 0;
    if (fscanf(file, "%u", &count) != 1 || count > MOST) exit(2);
    for (unsigned k = 0; k < count; k++)
        if (fscanf(file, "%u", references + k) != 1) exit(2);
    return count;
}

int main(int count, char **arguments) {
    const fmi2CallbackFunctions callbacks = {logger, calloc, free, NULL, NULL};
    fmi2ValueReference inputs[MOST], outputs[MOST];
    double values[MOST];
    void *library = count == 5 ? open_library(arguments[1]) : NULL;
    FILE *file = library ? fopen(arguments[4], "r") : NULL;
    if (!file) return 2;
    const double step = atof(arguments[3]);
    const unsigned given = read_references(file, inputs), shown = read_references(file, outputs);
    fmi2Component c = CALL(Instantiate, "trace", fmi2CoSimulation, arguments[2], "", &callbacks, 0, 0);
    CALL(SetupExperiment, c, 0, 0.0, 0.0, 0, 0.0);
    CALL(EnterInitializationMode, c);
    CALL(ExitInitializationMode, c);
    for (int done = 0;; done++) {
        for (unsigned k = 0; k < given; k++)
            if (fscanf(file, "%lf", values + k) != 1) return 0;
        CALL(SetReal, c, inputs, given, values);
        if (CALL(DoStep, c, done * step, step, 1) != fmi2OK) return 1;
        CALL(GetReal, c, outputs, shown, values);
        for (unsigned k = 0; k < shown; k++) printf("%.17g%c", values[k], k + 1 < shown ? ' ' : '\n');
    }
}
