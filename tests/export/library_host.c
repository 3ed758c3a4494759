/* Runs an IEEE/CIGRE library on inputs from a file, and prints its outputs after every sample.
 * Usage: library_host LIBRARY FILE. With -DOUTSIDE_HEADER it is built on the interface's own header
 * in place of ours, and so shows that both describe the same bytes. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "loading.h"

#ifdef OUTSIDE_HEADER
#include "IEEE_Cigre_DLLInterface.h"
typedef IEEE_Cigre_DLLInterface_Model_Info ModelInfo;
typedef IEEE_Cigre_DLLInterface_Instance Instance;
#define REAL(value) (value).Real64_Val
#else
#include "cigre.h"
#define REAL(value) (value)
#endif

static void *library;

static void call(const char *name, Instance *instance) {
    int32_t status = ((int32_t (*)(Instance *))find_symbol(library, name))(instance);
    if (status == 1) fprintf(stderr, "%s\n", instance->LastGeneralMessage);
    if (status < 2) return;
    fprintf(stderr, "%s\n", instance->LastErrorMessage);
    exit(1);
}

int main(int count, char **arguments) {
    library = count == 3 ? open_library(arguments[1]) : NULL;
    FILE *file = library ? fopen(arguments[2], "r") : NULL;
    if (!file) return 2;
    const ModelInfo *info = ((const ModelInfo *(*)(void))find_symbol(library, "Model_GetInfo"))();
    double *inputs = malloc(8 * info->NumInputPorts), *outputs = malloc(8 * info->NumOutputPorts);
    double *parameters = malloc(8 * info->NumParameters);
    Instance instance = {inputs, outputs, parameters};
    instance.DoubleStates = malloc(8 * info->NumDoubleStates);
    for (int k = 0; k < info->NumParameters; k++)
        parameters[k] = REAL(info->ParametersInfo[k].DefaultValue);
    printf("# %s %.17g %d", info->ModelName, info->FixedStepBaseSampleTime, info->EMT_RMS_Mode);
    for (int k = 0; k < info->NumOutputPorts; k++) printf(" %s", info->OutputPortsInfo[k].Name);
    printf("\n");
    for (int done = 0;; done++) {
        for (int k = 0; k < info->NumInputPorts; k++) {
            if (fscanf(file, "%lf", inputs + k) == 1) continue;
            call("Model_Terminate", &instance);
            return 0;
        }
        instance.Time = done * info->FixedStepBaseSampleTime;
        if (!done) {
            call("Model_FirstCall", &instance);
            call("Model_CheckParameters", &instance);
            call("Model_Initialize", &instance);
        }
        call("Model_Outputs", &instance);
        for (int k = 0; k < info->NumOutputPorts; k++)
            printf("%.17g%c", outputs[k], k + 1 < info->NumOutputPorts ? ' ' : '\n');
    }
}
