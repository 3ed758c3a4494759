/* A second importer, which shares no code with FMPy. It checks an FMU against FMI 2.0.5: sections
 * 2.1 (common), 3.2.3 and 4.2.4 (the state machines).
 * Usage: host LIBRARY GUID STATES INDICATORS X U K N. The last four are the value references of a
 * state with a start value, an input, a parameter and a variable that cannot be set. A model with
 * one state is taken for that of test_standard.py, whose solution is known. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2FunctionTypes.h"
#include "loading.h"

#define CALL(name, ...) ((fmi2##name##TYPE *)symbol("fmi2" #name))(__VA_ARGS__)
#define CHECK(condition)                                                                           \
    do {                                                                                           \
        checks++;                                                                                  \
        if (!(condition)) failures++, printf("line %d: %s [%s]\n", __LINE__, #condition, message); \
    } while (0)

static void *library;
static const char *guid;
static fmi2ValueReference X, U, K, N;
static size_t states, indicators;
static int checks, failures, blocks, errors, events;
static char message[1024];

static void *symbol(const char *name) {
    void *address = find_symbol(library, name);
    if (!address) printf("%s is missing\n", name), exit(1);
    return address;
}

static void logger(fmi2ComponentEnvironment environment, fmi2String name, fmi2Status status,
                   fmi2String category, fmi2String format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    CHECK(environment == &checks && !strcmp(name, "host"));
    errors += status == fmi2Error && !strcmp(category, "logStatusError");
    events += status == fmi2OK && !strcmp(category, "logEvents");
}

static void *allocate(size_t count, size_t size) { return blocks++, calloc(count, size); }
static void release(void *block) { blocks -= block != NULL, free(block); }
static const fmi2CallbackFunctions callbacks = {logger, allocate, release, NULL, &checks};

static double get(fmi2Component c, fmi2ValueReference reference) {
    double value = NAN;
    CALL(GetReal, c, &reference, 1, &value);
    return value;
}

static fmi2Status set(fmi2Component c, fmi2ValueReference reference, double value) {
    return CALL(SetReal, c, &reference, 1, &value);
}

/* A new instance in a state: instantiated, Initialization, event, continuous, step complete,
 * terminated or error (i I e c s t x). */
static fmi2Component reach(fmi2Type type, char state) {
    fmi2EventInfo info;
    fmi2Component c = CALL(Instantiate, "host", type, guid, "", &callbacks, 0, 0);
    if (state == 'i') return c;
    CALL(SetupExperiment, c, 0, 0.0, 0.0, 1, 2.0);
    CALL(EnterInitializationMode, c);
    if (state == 'I') return c;
    CALL(ExitInitializationMode, c);
    if (state == 'c') CALL(NewDiscreteStates, c, &info), CALL(EnterContinuousTimeMode, c);
    if (state == 't') CALL(Terminate, c);
    if (state == 'x') CALL(EnterInitializationMode, c);
    return c;
}

/* One row of the standard's tables: the states that allow a call, for each interface. */
#define ROW(exchange, cosimulation, call)                                                          \
    for (int type = 0; type < 2; type++)                                                           \
        for (const char *state = type ? "iIstx" : "iIectx"; *state; state++) {                     \
            fmi2Component c = reach(type ? fmi2CoSimulation : fmi2ModelExchange, *state);          \
            const int allowed = strchr(type ? cosimulation : exchange, *state) != NULL;            \
            errors = 0;                                                                            \
            CHECK(call == (allowed ? fmi2OK : fmi2Error) && errors == !allowed);                   \
            CALL(FreeInstance, c);                                                                 \
        }

static void state_machines(void) {
    double x = 1.0, *vector = calloc(states + indicators + 1, sizeof x);
    fmi2Boolean flag;
    fmi2EventInfo info;
    ROW("iIectx", "iIstx", CALL(SetDebugLogging, c, 1, 0, NULL))
    ROW("i", "i", CALL(SetupExperiment, c, 0, 0.0, 0.0, 0, 0.0))
    ROW("i", "i", CALL(EnterInitializationMode, c))
    ROW("I", "I", CALL(ExitInitializationMode, c))
    ROW("ec", "s", CALL(Terminate, c))
    ROW("iIectx", "iIstx", CALL(Reset, c))
    ROW("Iectx", "Istx", CALL(GetReal, c, &X, 1, &x))
    ROW("iIec", "iIs", set(c, U, 1.0))
    ROW("iI", "iI", set(c, K, 1.0))
    ROW("iIc", "iI", set(c, X, 1.0))
    ROW("", "", set(c, N, 1.0))
    ROW("", "", set(c, 100000000, 1.0))
    ROW("", "", CALL(GetBoolean, c, &X, 1, &flag))
    ROW("ec", "", CALL(EnterEventMode, c))
    ROW("e", "", CALL(NewDiscreteStates, c, &info))
    ROW("e", "", CALL(EnterContinuousTimeMode, c))
    ROW("c", "", CALL(CompletedIntegratorStep, c, 1, &flag, &flag))
    ROW("ec", "", CALL(SetTime, c, 0.0))
    ROW("c", "", CALL(SetContinuousStates, c, vector, states))
    ROW("", "", CALL(SetContinuousStates, c, vector, states + 1))
    ROW("Iectx", "", CALL(GetEventIndicators, c, vector, indicators))
    ROW("Iectx", "", CALL(GetContinuousStates, c, vector, states))
    ROW("Iectx", "", CALL(GetDerivatives, c, vector, states))
    ROW("iIectx", "", CALL(GetNominalsOfContinuousStates, c, vector, states))
    ROW("", "s", CALL(DoStep, c, 0.0, 1e-3, 1))
    ROW("", "", CALL(DoStep, c, 0.0, 0.0, 1))  /* no length */
    ROW("", "", CALL(DoStep, c, 0.5, 1e-3, 1)) /* not where the FMU is */
    ROW("", "", CALL(DoStep, c, 0.0, 2.5, 1))  /* past the stop time */
    ROW("", "", CALL(CancelStep, c))
    ROW("", "st", CALL(GetRealStatus, c, fmi2LastSuccessfulTime, &x))
    free(vector);
}

/* der(x) = u - k x from x = 1; n takes the time at which x falls below one half. */
static void model_exchange(void) {
    const double h = 1e-4;
    const fmi2String categories[] = {"logEvents", "logNothing"};
    double x, slope, before, after;
    fmi2EventInfo info;
    fmi2Component c = reach(fmi2ModelExchange, 'c');
    CHECK(CALL(SetDebugLogging, c, 1, 1, categories) == fmi2OK);
    CALL(GetContinuousStates, c, &x, 1);
    CALL(GetEventIndicators, c, &before, 1);
    events = 0;
    for (int step = 1; step <= 10000; step++, before = after) {
        CALL(GetDerivatives, c, &slope, 1);
        x += h * slope;
        CALL(SetTime, c, step * h);
        CALL(SetContinuousStates, c, &x, 1);
        CALL(GetEventIndicators, c, &after, 1);
        if (before * after > 0) continue;
        CALL(EnterEventMode, c);
        CHECK(CALL(NewDiscreteStates, c, &info) == fmi2OK && !info.newDiscreteStatesNeeded);
        CALL(EnterContinuousTimeMode, c);
    }
    CHECK(fabs(get(c, X) - exp(-1)) < h && fabs(get(c, N) - log(2)) < 2 * h && events == 1);
    CHECK(CALL(SetDebugLogging, c, 1, 2, categories) == fmi2Error && strstr(message, "logNothing"));
    CALL(FreeInstance, c);
}

static void cosimulation(void) {
    fmi2Component a = reach(fmi2CoSimulation, 's'), b = reach(fmi2CoSimulation, 'I');
    fmi2Status status;
    set(b, K, 2.0);
    CALL(ExitInitializationMode, b);
    events = 0;
    CALL(DoStep, a, 0.0, 0.5, 0);
    CALL(DoStep, b, 0.0, 0.5, 0);
    CHECK(fabs(get(a, X) - exp(-0.5)) < 1e-9 && fabs(get(b, X) - exp(-1)) < 1e-9);
    CHECK(fabs(get(b, N) - log(2) / 2) < 1e-9 && events == 0);
    CHECK(CALL(GetStatus, a, fmi2DoStepStatus, &status) == fmi2Discard);

    CALL(Reset, b);
    CALL(EnterInitializationMode, b);
    CALL(ExitInitializationMode, b);
    CHECK(get(b, K) == 1.0 && get(b, X) == 1.0 && get(b, N) == 0.0);
    CHECK(CALL(DoStep, b, 0.0, 1.0, 0) == fmi2OK && fabs(get(b, X) - exp(-1)) < 1e-9);
    CALL(FreeInstance, a);
    CALL(FreeInstance, b);
}

static void saved_states(void) {
    const double h = 5e-3;
    fmi2Component a = reach(fmi2CoSimulation, 's');
    fmi2FMUstate state = NULL, copy = NULL;
    size_t size;
    CALL(GetFMUstate, a, &state);
    CALL(DoStep, a, 0.0, h, 0);
    const int held = blocks;
    const double then = get(a, X);
    CHECK(CALL(GetFMUstate, a, &state) == fmi2OK && blocks == held); /* the old one is reused */
    set(a, U, 1.0);
    CALL(DoStep, a, h, h, 0);
    const double first = get(a, X);
    CALL(SerializedFMUstateSize, a, state, &size);
    char *bytes = malloc(size);
    CHECK(CALL(SerializeFMUstate, a, state, bytes, size) == fmi2OK);
    CHECK(CALL(DeSerializeFMUstate, a, bytes, size - 1, &copy) == fmi2Error);
    CHECK(CALL(DeSerializeFMUstate, a, bytes, size, &copy) == fmi2OK);
    CHECK(CALL(SetFMUstate, a, copy) == fmi2OK && get(a, X) == then); /* and out of the error */
    set(a, U, 1.0);
    CHECK(CALL(DoStep, a, h, h, 0) == fmi2OK && get(a, X) == first);
    CALL(FreeFMUstate, a, &copy);
    bytes[3] ^= 1;
    CHECK(CALL(DeSerializeFMUstate, a, bytes, size, &copy) == fmi2Error && !copy);
    CHECK(CALL(FreeFMUstate, a, &state) == fmi2OK && !state);
    free(bytes);
    CALL(FreeInstance, a);
}

int main(int count, char **arguments) {
    if (count != 9 || !(library = open_library(arguments[1]))) return 2;
    guid = arguments[2];
    states = atoi(arguments[3]), indicators = atoi(arguments[4]);
    X = atoi(arguments[5]), U = atoi(arguments[6]), K = atoi(arguments[7]), N = atoi(arguments[8]);
    CHECK(!strcmp(CALL(GetVersion, ), "2.0") && !strcmp(CALL(GetTypesPlatform, ), "default"));
    CHECK(!CALL(Instantiate, "host", fmi2CoSimulation, "{other}", "", &callbacks, 0, 0));
    CHECK(errors == 1 && strstr(message, "GUID"));
    CALL(FreeInstance, NULL);
    state_machines();
    saved_states();
    if (states == 1) model_exchange(), cosimulation();
    CHECK(blocks == 0);
    printf("%d checks, %d failures\n", checks, failures);
    return failures != 0;
}
