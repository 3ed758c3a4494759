/* Runs a closed loop without Python, and prints some outputs after each step. It goes back to a
 * state halfway, in a second instance.
 * Usage: host LIBRARY GUID STEP STEPS OUTPUTS */
#include <stdio.h>
#include <stdlib.h>

#include "fmi2FunctionTypes.h"
#include "loading.h"

#define CALL(name, ...) ((fmi2##name##TYPE *)find_symbol(library, "fmi2" #name))(__VA_ARGS__)
#define MUST(...) if (CALL(__VA_ARGS__) != fmi2OK) return printf("line %d\n", __LINE__), 1

int main(int count, char **words) {
    void *library = count == 6 ? open_library(words[1]) : NULL;
    if (!library) return 2;
    const fmi2CallbackFunctions callbacks = {NULL, calloc, free, NULL, NULL};
    fmi2Component loop = CALL(Instantiate, "a", fmi2CoSimulation, words[2], "", &callbacks, 0, 0);
    fmi2Component heir = CALL(Instantiate, "b", fmi2CoSimulation, words[2], "", &callbacks, 0, 0);
    const double step = atof(words[3]);
    MUST(EnterInitializationMode, loop);
    MUST(ExitInitializationMode, loop);
    for (int k = 0; k < atoi(words[4]); k++) {
        if (k == atoi(words[4]) / 2) {
            fmi2FMUstate state = NULL;
            MUST(GetFMUstate, loop, &state);
            CALL(FreeInstance, loop);
            MUST(SetFMUstate, loop = heir, state);
            MUST(FreeFMUstate, loop, &state);
        }
        MUST(DoStep, loop, k * step, step, fmi2True);
        for (fmi2ValueReference output = 0; output < (unsigned)atoi(words[5]); output++) {
            double value;
            MUST(GetReal, loop, &output, 1, &value);
            printf("%.17g ", value);
        }
        printf("\n");
    }
    CALL(FreeInstance, loop);
    return 0;
}
