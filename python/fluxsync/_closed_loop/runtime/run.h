/* One instance of a closed loop.
 *
 * Its steps are taken by the engine's own compiled loop. The C here does what the engine does in
 * Python between calls of that loop, and each part names the module that it follows. */
#ifndef RUN_H
#define RUN_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "fmi/fmi2FunctionTypes.h"
#include "image.h"
#include "native.h"

typedef int (*Advance)(const void *fmi, const void *arguments, int64_t stop);
typedef int (*BlockFunction)(void *device, void *p, void *x, void *dx, int64_t count);

#include "tables.h" /* written from tables.py, with the engine's constants */

typedef struct {
    Loop *loop; /* the start of its copy of the image */
    const Function *functions;
    fmi2Component plant;
    fmi2CallbackFunctions callbacks;
    char *name;
    int logs_events, has_failed;
    NativeMessages messages;
} Run;

fmi2InstantiateTYPE plant_fmi2Instantiate;
fmi2FreeInstanceTYPE plant_fmi2FreeInstance;
fmi2GetRealTYPE plant_fmi2GetReal;
fmi2SetRealTYPE plant_fmi2SetReal;
fmi2SetTimeTYPE plant_fmi2SetTime;
fmi2SetContinuousStatesTYPE plant_fmi2SetContinuousStates;
fmi2GetContinuousStatesTYPE plant_fmi2GetContinuousStates;
fmi2GetDerivativesTYPE plant_fmi2GetDerivatives;
fmi2GetEventIndicatorsTYPE plant_fmi2GetEventIndicators;
fmi2CompletedIntegratorStepTYPE plant_fmi2CompletedIntegratorStep;
fmi2EnterEventModeTYPE plant_fmi2EnterEventMode;
fmi2NewDiscreteStatesTYPE plant_fmi2NewDiscreteStates;
fmi2EnterContinuousTimeModeTYPE plant_fmi2EnterContinuousTimeMode;
fmi2GetFMUstateTYPE plant_fmi2GetFMUstate;
fmi2SetFMUstateTYPE plant_fmi2SetFMUstate;
fmi2FreeFMUstateTYPE plant_fmi2FreeFMUstate;
fmi2SerializedFMUstateSizeTYPE plant_fmi2SerializedFMUstateSize;
fmi2SerializeFMUstateTYPE plant_fmi2SerializeFMUstate;
fmi2DeSerializeFMUstateTYPE plant_fmi2DeSerializeFMUstate;

/* Call the plant, unless the run has failed. The plant logs the cause of its own failures. */
#define PLANT(call) (void)(run->has_failed || (run->has_failed = plant_##call > fmi2Warning))
#define EACH(Type, item, list) for (Type *item = (list).at; item < (list).at + (list).count; item++)

static inline double *run_memory(const Run *run) { return run->loop->controls.memory.at; }
static inline int64_t run_step(const Run *run) { return run->loop->counters.at[STEP]; }
static inline double run_time(const Run *run) { return run_step(run) * run->loop->h; }

/* log.c. Only the first failure of a run is logged. */
void run_say(const fmi2CallbackFunctions *callbacks, const char *name, fmi2Status status,
             const char *text);
void run_log(Run *run, const char *format, ...);
void run_fail(Run *run, const char *format, ...);

/* engine.c */
void run_place(Run *run);
void run_advance(Run *run, int64_t stop);
void run_stage(Run *run, int64_t input, double value);
void run_switch(Run *run); /* with the inputs that are staged */
void run_set_input(Run *run, Input *input, double value);
double run_get(Run *run, const Signal *signal);
int run_accepts(Run *run, const Signal *signal, double value);
void run_set(Run *run, const Signal *signal, double value, int is_gradual);

void run_factorise(Run *run);     /* factors.c */
void run_handle_blocks(Run *run); /* block_events.c */
void run_pass_on_messages(Run *run);
void run_act(Run *run); /* actions.c */

#endif
