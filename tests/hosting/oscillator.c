/* An FMU for co-simulation and model exchange: a voltage that turns at `hertz`, from where the
 * measured one stands. It counts its own time events and the state events of its angle. */
#include <math.h>
#include <stdlib.h>

#include "fmi2Functions.h"

#define TURN 6.283185307179586
#define TICK 0.00125 /* s between its time events */
enum { V1, V2, V3, E1, E2, E3, HERTZ, LEAD, WARN_AT, FAIL_AT, ANGLE, REALS };
enum { NUMBER, TICKS, TURNS, TWICE, INTEGERS };

/* All of its state is global. */
static double real[REALS], now;
static int integer[INTEGERS], flag, warned;
static fmi2String name, label;
static const fmi2CallbackFunctions *host;

fmi2Component fmi2Instantiate(fmi2String instance, fmi2Type type, fmi2String guid, fmi2String place,
                              const fmi2CallbackFunctions *functions, fmi2Boolean shown, fmi2Boolean logs) {
    static char own[64];
    for (int k = 0; k < 63 && instance[k]; k++) own[k] = instance[k];
    return name = own, host = functions, real;
}

static fmi2Status check(void) {
    if (now > real[FAIL_AT]) {
        host->logger(host->componentEnvironment, name, fmi2Error, "logStatusError", "%s: #r6# is lost", label);
        return fmi2Error;
    }
    if (now <= real[WARN_AT] || warned++) return fmi2OK;
    host->logger(host->componentEnvironment, name, fmi2Warning, "logStatusWarning", "%d is odd", integer[NUMBER]);
    return fmi2Warning;
}

#define NOTHING(function, ...) fmi2Status function(__VA_ARGS__) { return fmi2OK; }
NOTHING(fmi2SetupExperiment, fmi2Component c, fmi2Boolean a, fmi2Real b, fmi2Real d, fmi2Boolean e, fmi2Real f)
NOTHING(fmi2EnterInitializationMode, fmi2Component c)
NOTHING(fmi2EnterEventMode, fmi2Component c)
NOTHING(fmi2EnterContinuousTimeMode, fmi2Component c)
void fmi2FreeInstance(fmi2Component c) {}

fmi2Status fmi2Terminate(fmi2Component c) {
    host->logger(host->componentEnvironment, name, fmi2OK, "own", "%s ends", label);
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    real[ANGLE] = real[LEAD] + atan2((real[V2] - real[V3]) / sqrt(3), real[V1]);
    return check();
}

#define EACH(function, type, action) \
    fmi2Status function(fmi2Component c, const fmi2ValueReference at[], size_t n, type value[]) { \
        for (size_t k = 0; k < n; k++) action; \
        return fmi2OK; \
    }
EACH(fmi2SetReal, const fmi2Real, real[at[k]] = value[k])
EACH(fmi2SetInteger, const fmi2Integer, integer[at[k]] = value[k])
EACH(fmi2SetBoolean, const fmi2Boolean, flag = value[k])
EACH(fmi2SetString, const fmi2String, label = value[k])
EACH(fmi2GetReal, fmi2Real, value[k] = at[k] == ANGLE ? real[ANGLE] : cos(real[ANGLE] - (at[k] - E1) * TURN / 3))
EACH(fmi2GetInteger, fmi2Integer, value[k] = at[k] == TWICE ? 2 * integer[NUMBER] : integer[at[k]])
EACH(fmi2GetBoolean, fmi2Boolean, value[k] = !flag)

#ifndef NO_STEP
fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real h, fmi2Boolean final) {
    if (fabs(time - now) > 1e-12) return fmi2Error;
    now += h, real[ANGLE] += h * TURN * real[HERTZ];
    return check();
}
#endif

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) { return now = time, fmi2OK; }
fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t n) { return real[ANGLE] = *x, fmi2OK; }
fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t n) { return *x = real[ANGLE], fmi2OK; }
fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real dx[], size_t n) { return *dx = TURN * real[HERTZ], fmi2OK; }
fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real z[], size_t n) { return *z = real[ANGLE] - TURN, fmi2OK; }

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean final, fmi2Boolean *event, fmi2Boolean *end) {
    return *event = *end = 0, check();
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
    if (real[ANGLE] > TURN) real[ANGLE] -= TURN, integer[TURNS]++;
    if (fabs(now - integer[TICKS] * TICK) < 1e-12) integer[TICKS]++; /* only if it comes on time */
    *info = (fmi2EventInfo){0, 0, 0, 1, 1, integer[TICKS] * TICK};
    return fmi2OK;
}
