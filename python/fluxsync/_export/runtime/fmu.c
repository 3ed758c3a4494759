/* The controller as an FMU for co-simulation by FMI 2.0.
 *
 * A step takes every sample whose instant lies in it, from its start up to but without its end.
 * Value references count the inputs, the outputs, the parameters and the states, in that order.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "controller.h"
#include "fmi2Functions.h"

#define OUTPUTS_AT INPUT_COUNT
#define PARAMETERS_AT (OUTPUTS_AT + OUTPUT_COUNT)
#define STATES_AT (PARAMETERS_AT + PARAMETER_COUNT)
#define ROUNDING (1e-6 * PERIOD) /* of the importer's clock */

enum { INSTANTIATED = 1, INITIALISING = 2, RUNNING = 4, TERMINATED = 8, FAILED = 16, ANY = 31 };

typedef struct {
    char guid[sizeof GUID];
    int mode;
    int is_stale;   /* something has been set since the outputs were found */
    int has_warned; /* of a step that misses the samples */
    int has_slopes;
    double start_time, time;
    double values[STATES_AT], slopes[INPUT_COUNT];
    Controller controller;
} State;

typedef struct {
    State state;
    Controller trial;
    NativeMessages messages;
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    char name[];
} Instance;

static fmi2Status say(Instance *instance, fmi2Status status, const char *text) {
    const char *category = status == fmi2Error     ? "logStatusError"
                           : status == fmi2Warning ? "logStatusWarning"
                                                   : "logMessages";
    char escaped[2 * NATIVE_TEXT_SIZE + 128], *end = escaped;
    for (; *text && end < escaped + sizeof escaped - 2; text++) {
        if (*text == '#') *end++ = '#'; /* which otherwise marks a value reference */
        *end++ = *text;
    }
    *end = '\0';
    if (instance->logger)
        instance->logger(instance->environment, instance->name, status, category, "%s", escaped);
    return status;
}

static fmi2Status fail(Instance *instance, const char *text) {
    instance->state.mode = FAILED;
    return say(instance, fmi2Error, text);
}

static int is_wrong(Instance *instance, int modes, const char *function) {
    if (!instance) return 1;
    if (instance->state.mode & modes) return 0;
    char text[128];
    snprintf(text, sizeof text, "%s cannot be called in this mode of the FMU.", function);
    return say(instance, fmi2Error, text);
}

#define REQUIRE(modes)      \
    Instance *instance = c; \
    if (is_wrong(instance, modes, __func__)) return fmi2Error

static Ports ports_of(Instance *instance) {
    double *values = instance->state.values;
    return (Ports){values + PARAMETERS_AT, values, values + OUTPUTS_AT, &instance->messages};
}

/* Pass on what a call of the controller has said. */
static fmi2Status report(Instance *instance, int failed, double time) {
    char text[NATIVE_TEXT_SIZE + 64];
    if (instance->messages.said[0]) say(instance, fmi2OK, instance->messages.said);
    if (!failed) return fmi2OK;
    snprintf(text, sizeof text, "At %.9g s, %s", time, instance->messages.error);
    return fail(instance, text);
}

static double next_instant(const State *state) {
    return state->start_time + state->controller.calls * PERIOD;
}

/* An importer that reads before it steps gets the sample that is due, and so sees no delay. */
static void refresh(Instance *instance) {
    State *state = &instance->state;
    Ports ports = ports_of(instance);
    if (!state->is_stale) return;
    state->is_stale = 0;
    if (state->mode == INITIALISING) {
        controller_initialise(&state->controller, &ports);
    } else if (state->mode == RUNNING && next_instant(state) <= state->time + ROUNDING) {
        instance->trial = state->controller;
        controller_sample(&instance->trial, &ports);
    }
}

static void reset(State *state) {
    memset(state, 0, sizeof *state);
    strcpy(state->guid, GUID);
    state->mode = INSTANTIATED, state->is_stale = 1;
    for (int k = 0; k < INPUT_COUNT; k++) state->values[k] = inputs[k].start;
    for (int k = 0; k < OUTPUT_COUNT; k++) state->values[OUTPUTS_AT + k] = outputs[k].start;
    for (int k = 0; k < PARAMETER_COUNT; k++) state->values[PARAMETERS_AT + k] = parameters[k].start;
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }

const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *functions, fmi2Boolean visible,
                              fmi2Boolean logging) {
    name = name ? name : "";
    Instance *instance = calloc(1, sizeof(Instance) + strlen(name) + 1);
    if (!instance) return NULL;
    strcpy(instance->name, name);
    if (functions)
        instance->logger = functions->logger, instance->environment = functions->componentEnvironment;
    reset(&instance->state);
    if (type != fmi2CoSimulation)
        fail(instance, "This FMU is for co-simulation only.");
    else if (!guid || strcmp(guid, GUID))
        fail(instance, "The GUID is not that of this binary.");
    else
        return instance;
    free(instance);
    return NULL;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean logging, size_t count,
                               const fmi2String categories[]) {
    return c ? fmi2OK : fmi2Error; /* it has no messages for debugging */
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    REQUIRE(INSTANTIATED);
    if (!isfinite(start)) return fail(instance, "The start time is not finite.");
    instance->state.start_time = instance->state.time = start;
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    REQUIRE(INSTANTIATED);
    instance->state.mode = INITIALISING;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    REQUIRE(INITIALISING);
    State *state = &instance->state;
    Ports ports = ports_of(instance);
    state->mode = RUNNING, state->is_stale = 0;
    return report(instance, controller_initialise(&state->controller, &ports), state->time);
}

fmi2Status fmi2Terminate(fmi2Component c) {
    REQUIRE(RUNNING | FAILED);
    instance->state.mode = TERMINATED;
    return fmi2OK;
}

fmi2Status fmi2Reset(fmi2Component c) {
    REQUIRE(ANY);
    reset(&instance->state);
    return fmi2OK;
}

static void warn_once(Instance *instance, double age) {
    char text[320];
    if (instance->state.has_warned || instance->state.has_slopes || age <= 0.01 * PERIOD) return;
    instance->state.has_warned = 1;
    snprintf(text, sizeof text,
             "A sample falls %.3g s after the start of a step, and so sees inputs of that age. "
             "Make the communication step %.17g s or a whole fraction of that, or set the inputs' "
             "derivatives.",
             age, PERIOD);
    say(instance, fmi2Warning, text);
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_return) {
    REQUIRE(RUNNING);
    State *state = &instance->state;
    if (!isfinite(time + step) || step < 0)
        return fail(instance, "The step is negative, or does not end at a finite time.");
    if (time < state->time - ROUNDING - 1e-9 * fabs(time))
        return fail(instance, "The step begins before the last one ended. Restore a state first.");
    double sampled[INPUT_COUNT], instant;
    Ports ports = ports_of(instance);
    ports.inputs = sampled;
    while ((instant = next_instant(state)) < time + step - ROUNDING) {
        double age = instant - time > ROUNDING ? instant - time : 0;
        for (int k = 0; k < INPUT_COUNT; k++) sampled[k] = state->values[k] + age * state->slopes[k];
        warn_once(instance, age);
        if (report(instance, controller_sample(&state->controller, &ports), instant) != fmi2OK)
            return fmi2Error;
    }
    state->time = time + step, state->is_stale = 0;
    return fmi2OK;
}

/* Values. `type` is INTEGER, BOOLEAN, or 0 for a real. */

static int is_unknown(Instance *instance, fmi2ValueReference reference, int type) {
    int is_parameter = reference >= PARAMETERS_AT && reference < STATES_AT;
    int own = is_parameter ? parameters[reference - PARAMETERS_AT].flags & (INTEGER | BOOLEAN) : 0;
    if (reference < STATES_AT + STATE_COUNT && own == type) return 0;
    char text[96];
    snprintf(text, sizeof text, "No variable of this type has the value reference %u.", reference);
    return say(instance, fmi2Error, text);
}

static int get(Instance *instance, fmi2ValueReference reference, int type, double *value) {
    State *state = &instance->state;
    if (is_unknown(instance, reference, type)) return 1;
    if (reference >= OUTPUTS_AT) refresh(instance);
    *value = reference < STATES_AT ? state->values[reference]
                                   : controller_state(&state->controller, reference - STATES_AT);
    return 0;
}

static int set(Instance *instance, fmi2ValueReference reference, int type, double value) {
    State *state = &instance->state;
    char text[NATIVE_TEXT_SIZE];
    if (is_unknown(instance, reference, type)) return 1;
    if (reference >= STATES_AT || (reference >= OUTPUTS_AT && reference < PARAMETERS_AT))
        return say(instance, fmi2Error, "An output or a state cannot be set.");
    if (reference >= PARAMETERS_AT && state->mode == RUNNING && value != state->values[reference]) {
        const Variable *parameter = &parameters[reference - PARAMETERS_AT];
        snprintf(text, sizeof text, "%s cannot change after initialisation.", parameter->name);
        if (parameter->flags & FIXED) return say(instance, fmi2Error, text);
    }
    state->values[reference] = value, state->is_stale = 1;
    return 0;
}

#define ACCESSORS(Name, type, converted)                                                      \
    fmi2Status fmi2Get##Name(fmi2Component c, const fmi2ValueReference references[],         \
                             size_t count, fmi2##Name values[]) {                             \
        REQUIRE(ANY);                                                                         \
        for (size_t k = 0; k < count; k++) {                                                  \
            double value;                                                                     \
            if (get(instance, references[k], type, &value)) return fmi2Error;                 \
            values[k] = (fmi2##Name)value;                                                    \
        }                                                                                     \
        return fmi2OK;                                                                        \
    }                                                                                         \
    fmi2Status fmi2Set##Name(fmi2Component c, const fmi2ValueReference references[],         \
                             size_t count, const fmi2##Name values[]) {                       \
        REQUIRE(INSTANTIATED | INITIALISING | RUNNING);                                       \
        for (size_t k = 0; k < count; k++)                                                    \
            if (set(instance, references[k], type, converted)) return fmi2Error;              \
        return fmi2OK;                                                                        \
    }

ACCESSORS(Real, 0, values[k])
ACCESSORS(Integer, INTEGER, values[k])
ACCESSORS(Boolean, BOOLEAN, values[k] != 0)

static fmi2Status lacking(fmi2Component c, size_t count, const char *text) {
    return !c ? fmi2Error : count ? say(c, fmi2Error, text) : fmi2OK;
}

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference references[], size_t count,
                         fmi2String values[]) {
    return lacking(c, count, "This FMU has no strings.");
}

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference references[], size_t count,
                         const fmi2String values[]) {
    return lacking(c, count, "This FMU has no strings.");
}

fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference references[],
                                       size_t count, const fmi2Integer orders[],
                                       const fmi2Real values[]) {
    REQUIRE(INSTANTIATED | INITIALISING | RUNNING);
    for (size_t k = 0; k < count; k++) {
        if (references[k] >= INPUT_COUNT || orders[k] < 1)
            return say(instance, fmi2Error, "Only an input has derivatives, from the first on.");
        if (orders[k] > 1) continue; /* inputs follow straight lines */
        instance->state.slopes[references[k]] = values[k];
        instance->state.has_slopes |= values[k] != 0;
    }
    return fmi2OK;
}

fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference references[],
                                        size_t count, const fmi2Integer orders[],
                                        fmi2Real values[]) {
    return lacking(c, count, "The outputs are held, and have no derivatives.");
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[],
                                        size_t unknown_count, const fmi2ValueReference knowns[],
                                        size_t known_count, const fmi2Real seeds[],
                                        fmi2Real values[]) {
    return lacking(c, 1, "This FMU has no directional derivatives.");
}

/* Snapshots. */

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *snapshot) {
    REQUIRE(ANY);
    if (!*snapshot && !(*snapshot = malloc(sizeof(State)))) return fail(instance, "Out of memory.");
    memcpy(*snapshot, &instance->state, sizeof(State));
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate snapshot) {
    REQUIRE(ANY);
    if (!snapshot) return say(instance, fmi2Error, "There is no state to set.");
    memcpy(&instance->state, snapshot, sizeof(State));
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *snapshot) {
    if (snapshot) free(*snapshot), *snapshot = NULL;
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate snapshot, size_t *size) {
    *size = sizeof(State);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate snapshot, fmi2Byte bytes[],
                                 size_t size) {
    REQUIRE(ANY);
    if (!snapshot || size < sizeof(State))
        return say(instance, fmi2Error, "There is no state, or too little room for it.");
    memcpy(bytes, snapshot, sizeof(State));
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *snapshot) {
    REQUIRE(ANY);
    if (size != sizeof(State) || memcmp(bytes, GUID, sizeof GUID))
        return say(instance, fmi2Error, "These bytes are no state of this FMU.");
    if (!(*snapshot = malloc(size))) return fail(instance, "Out of memory.");
    memcpy(*snapshot, bytes, size);
    return fmi2OK;
}

/* A step never runs on after its call, and is never cut short. */

fmi2Status fmi2CancelStep(fmi2Component c) { return lacking(c, 1, "No step is pending."); }

fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *value) {
    return fmi2Discard;
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    REQUIRE(ANY);
    if (kind != fmi2LastSuccessfulTime) return fmi2Discard;
    *value = instance->state.time;
    return fmi2OK;
}

fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *value) {
    return fmi2Discard;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    if (kind != fmi2Terminated) return fmi2Discard;
    *value = fmi2False;
    return fmi2OK;
}

fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *value) {
    return fmi2Discard;
}
