/* FMI 2.0 for co-simulation.
 *
 * The run keeps to its own steps, whatever the importer's are. For a time inside a step it takes
 * that step, and interpolates the outputs. Value references count the outputs, then the inputs, and
 * then the parameters. */
#include "run.h"

#include "fmi/fmi2Functions.h"

#define ON_A_STEP 1e-4 /* of a step, by which the importer's time may miss its end */

enum { CACHE_LINE = 64 };
enum { INSTANTIATED = 1, INITIALIZING = 2, STEPPING = 4, TERMINATED = 8, FAILED = 16, ANY = 31 };

static fmi2Status outcome(Run *run) {
    if (run->has_failed) run->loop->mode = FAILED;
    return run->has_failed ? fmi2Error : fmi2OK;
}

static const char *when(int64_t mode) {
    if (mode == INSTANTIATED) return "before initialization";
    if (mode == INITIALIZING) return "during initialization";
    if (mode == STEPPING) return "after initialization";
    return mode == TERMINATED ? "after fmi2Terminate" : "after an error";
}

#define REFUSE(...) return run_fail(run, __VA_ARGS__), outcome(run)
#define REQUIRE(condition, text) if (!(condition)) REFUSE("%s: %s", __func__, text)
#define ENTER(modes)                                                                               \
    Run *run = c;                                                                                  \
    if (!run) return fmi2Error;                                                                    \
    Loop *loop = run->loop;                                                                        \
    run->has_failed = 0;                                                                           \
    if (!(loop->mode & (modes))) REFUSE("%s is not allowed %s", __func__, when(loop->mode))

/* Life cycle */

#ifdef __x86_64__
#include <cpuid.h>

/* The system must save the wide registers too. */
static int has_avx2(void) {
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) || !(c & bit_AVX)) return 0;
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    return (a & 6) == 6 && __get_cpuid_count(7, 0, &a, &b, &c, &d) && b & bit_AVX2;
}
#else
static int has_avx2(void) { return 0; }
#endif

/* Make the addresses in the instance's memory its own. */
static void relocate(Run *run) {
    const Image *image = &loop_image;
    char *memory = (char *)run->loop;
    for (const Relocation *r = image->links; r < image->links + image->link_count; r++) {
        const char *target = memory + r->target;
        memcpy(memory + r->at, &target, sizeof target);
    }
    for (const Relocation *r = image->calls; r < image->calls + image->call_count; r++)
        memcpy(memory + r->at, run->functions + r->target, sizeof(Function));
    Fmi *fmi = &run->loop->fmi;
    fmi->instance = (intptr_t)run->plant;
    fmi->set_time = (intptr_t)plant_fmi2SetTime;
    fmi->set_states = (intptr_t)plant_fmi2SetContinuousStates;
    fmi->get_real = (intptr_t)plant_fmi2GetReal;
    fmi->set_real = (intptr_t)plant_fmi2SetReal;
    fmi->get_derivatives = (intptr_t)plant_fmi2GetDerivatives;
    fmi->get_indicators = (intptr_t)plant_fmi2GetEventIndicators;
    fmi->completed_step = fmi->has_delays ? (intptr_t)plant_fmi2CompletedIntegratorStep : 0;
}

static void restore_plant(Run *run, const void *bytes, size_t size) {
    fmi2FMUstate state = NULL;
    PLANT(fmi2DeSerializeFMUstate(run->plant, bytes, size, &state));
    PLANT(fmi2SetFMUstate(run->plant, state));
    plant_fmi2FreeFMUstate(run->plant, &state);
}

static fmi2Status reset(Run *run) {
    Loop *loop = memcpy(run->loop, loop_image.filled, loop_image.filled_size);
    memset((char *)loop + loop_image.filled_size, 0, loop_image.size - loop_image.filled_size);
    relocate(run);
    if (!run->plant) {
        run->plant = plant_fmi2Instantiate(run->name, fmi2ModelExchange, loop->plant_guid.at, NULL,
                                           &run->callbacks, fmi2False, fmi2False);
        loop->fmi.instance = (intptr_t)run->plant;
        run->has_failed = !run->plant;
    }
    restore_plant(run, loop->plant_start.at, loop->plant_start.count);
    loop->mode = INSTANTIATED;
    return outcome(run);
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
    (void)resources, (void)visible;
    if (!callbacks) return NULL;
    const char *fault = !name || !*name                          ? "the instance needs a name"
                        : !guid || strcmp(guid, loop_image.guid) ? "the GUID is not this binary's"
                        : type != fmi2CoSimulation               ? "it is for co-simulation only"
                        : !callbacks->allocateMemory || !callbacks->freeMemory
                            ? "it needs the callbacks allocateMemory and freeMemory"
                            : NULL;
    const size_t size = sizeof(Run) + CACHE_LINE + loop_image.size + (fault ? 0 : strlen(name) + 1);
    Run *run = fault ? NULL : callbacks->allocateMemory(1, size);
    if (!run) {
        run_say(callbacks, name ? name : "", fmi2Error, fault ? fault : "out of memory");
        return NULL;
    }
    char *after = (char *)memset(run, 0, sizeof *run) + sizeof *run;
    run->loop = (Loop *)(after + CACHE_LINE - (uintptr_t)after % CACHE_LINE);
    run->name = strcpy((char *)run->loop + loop_image.size, name);
    run->logs_events = logging;
    run->functions = has_avx2() ? loop_image.wide_functions : loop_image.functions;
    memcpy(&run->callbacks, callbacks, sizeof *callbacks);
    if (reset(run) == fmi2OK) return run;
    fmi2FreeInstance(run);
    return NULL;
}

void fmi2FreeInstance(fmi2Component c) {
    Run *run = c;
    if (!run) return;
    plant_fmi2FreeInstance(run->plant);
    run->callbacks.freeMemory(run);
}

const char *fmi2GetVersion(void) { return fmi2Version; }
const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count,
                               const fmi2String categories[]) {
    ENTER(ANY);
    if (!count) run->logs_events = on;
    for (size_t k = 0; k < count; k++) {
        REQUIRE(categories && categories[k], "null category");
        if (!strcmp(categories[k], "logStatusError")) continue; /* errors are always logged */
        REQUIRE(!strcmp(categories[k], "logEvents") || !strcmp(categories[k], "logAll"),
                "unknown category");
        run->logs_events = on;
    }
    return fmi2OK;
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    ENTER(INSTANTIATED);
    (void)has_tolerance, (void)tolerance;
    REQUIRE(isfinite(start), "the start time is not finite");
    loop->time = loop->start_time = start;
    loop->stop_time = has_stop ? stop : INFINITY;
    return fmi2OK;
}

#define TRANSITION(function, from, to)                                                             \
    fmi2Status function(fmi2Component c) {                                                         \
        ENTER(from);                                                                               \
        loop->mode = to;                                                                           \
        return fmi2OK;                                                                             \
    }

TRANSITION(fmi2EnterInitializationMode, INSTANTIATED, INITIALIZING)
TRANSITION(fmi2ExitInitializationMode, INITIALIZING, STEPPING)
TRANSITION(fmi2Terminate, STEPPING, TERMINATED)

fmi2Status fmi2Reset(fmi2Component c) {
    ENTER(ANY);
    return reset(run);
}

/* Values */

static void read_outputs(Run *run) {
    const Recorder *recorder = &run->loop->recorder;
    const uint32_t *slots = recorder->slots.at;
    const double *scales = recorder->scales.at;
    if (run->loop->has_outputs) return;
    run_place(run);
    PLANT(fmi2GetReal(run->plant, recorder->references.at, recorder->references.count,
                      recorder->fetched.at));
    for (int64_t k = 0; k < recorder->slots.count; k++)
        run->loop->outputs.at[k] = scales[k] * run_memory(run)[slots[k]];
    run->loop->has_outputs = !run->has_failed;
}

static Feed *feed_of(const Loop *loop, fmi2ValueReference reference) {
    const int64_t k = reference - loop->outputs.count;
    return k >= 0 && k < loop->feeds.count ? loop->feeds.at + k : NULL;
}

static Setting *setting_of(const Loop *loop, fmi2ValueReference reference) {
    const int64_t k = reference - loop->outputs.count - loop->feeds.count;
    return k >= 0 && k < loop->settings.count ? loop->settings.at + k : NULL;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t count,
                       fmi2Real values[]) {
    ENTER(ANY & ~INSTANTIATED);
    REQUIRE(!count || (vr && values), "null array");
    for (size_t k = 0; k < count; k++) {
        if (vr[k] < loop->outputs.count) {
            if (!loop->has_outputs && loop->mode != FAILED) read_outputs(run);
            const double now = loop->outputs.at[vr[k]], earlier = loop->earlier_outputs.at[vr[k]];
            values[k] = loop->share == 1.0 ? now : earlier + loop->share * (now - earlier);
        } else if (feed_of(loop, vr[k])) values[k] = feed_of(loop, vr[k])->value;
        else if (setting_of(loop, vr[k])) values[k] = setting_of(loop, vr[k])->value;
        else REFUSE("%s: no variable has the value reference %u", __func__, vr[k]);
    }
    return outcome(run);
}

/* Importers set every parameter to its start value. So only a new value has an effect. */
fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t count,
                       const fmi2Real values[]) {
    ENTER(INSTANTIATED | INITIALIZING | STEPPING);
    REQUIRE(!count || (vr && values), "null array");
    for (size_t k = 0; k < count; k++) {
        Feed *feed = feed_of(loop, vr[k]);
        Setting *setting = setting_of(loop, vr[k]);
        if (feed) {
            REQUIRE(isfinite(values[k]), "an input is not finite");
            feed->value = values[k];
            feed->slope = feed->curvature = 0.0;
            feed->since = loop->time - loop->start_time;
        } else if (!setting) {
            REFUSE("%s: no input or parameter has the value reference %u", __func__, vr[k]);
        } else if (values[k] != setting->value) {
            if (!run_accepts(run, loop->signals.at + setting->signal, values[k])) break;
            setting->value = values[k];
            setting->is_new = loop->has_settings = 1;
        }
    }
    return outcome(run);
}

fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t count,
                                       const fmi2Integer order[], const fmi2Real values[]) {
    ENTER(INSTANTIATED | INITIALIZING | STEPPING);
    REQUIRE(!count || (vr && order && values), "null array");
    for (size_t k = 0; k < count; k++) {
        Feed *feed = feed_of(loop, vr[k]);
        REQUIRE(feed && isfinite(values[k]), "needs inputs, and finite values");
        REQUIRE(order[k] == 1 || order[k] == 2, "the order must be 1 or 2");
        *(order[k] == 1 ? &feed->slope : &feed->curvature) = values[k];
    }
    return fmi2OK;
}

/* Steps */

static void apply_settings(Run *run) {
    Loop *loop = run->loop;
    if (!loop->has_settings) return;
    run_handle_blocks(run);
    EACH(Setting, setting, loop->settings) {
        if (setting->is_new) run_set(run, loop->signals.at + setting->signal, setting->value, 0);
        setting->is_new = 0;
    }
    loop->has_settings = 0;
}

/* Give the plant the inputs of the next step's midpoint. Returns whether they move. */
static int apply_feeds(Run *run) {
    int moves = 0;
    EACH(Feed, feed, run->loop->feeds) {
        const fmi2ValueReference reference = feed->reference;
        const double age = run_time(run) + run->loop->h / 2 - feed->since;
        const double value = feed->value + age * (feed->slope + age / 2 * feed->curvature);
        PLANT(fmi2SetReal(run->plant, &reference, 1, &value));
        moves |= feed->slope || feed->curvature;
    }
    return moves;
}

static void go_to(Run *run, int64_t step) {
    while (run_step(run) < step && !run->has_failed) {
        apply_settings(run);
        run_advance(run, apply_feeds(run) ? run_step(run) + 1 : step);
    }
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real length, fmi2Boolean no_rollback) {
    ENTER(STEPPING);
    (void)no_rollback;
    const double end = time + length, slack = 1e-9 * (1.0 + fabs(end));
    const double place = (end - loop->start_time) / loop->h;
    if (!(length > 0.0 && place < 1e15)) REFUSE("%s: no step can be %g s long", __func__, length);
    if (!(fabs(time - loop->time) <= slack))
        REFUSE("%s: the FMU is at t = %.12g s, not %.12g s", __func__, loop->time, time);
    if (end > loop->stop_time + slack) REFUSE("%s: %.12g s is past the stop time", __func__, end);
    const int64_t last = (int64_t)ceil(place - ON_A_STEP);
    const double share = last - place > ON_A_STEP ? place - (last - 1) : 1.0;
    native_listen(&run->messages);
    if (share < 1.0 && run_step(run) < last) {
        go_to(run, last - 1);
        read_outputs(run);
        memcpy(loop->earlier_outputs.at, loop->outputs.at, loop->outputs.count * sizeof(double));
    }
    go_to(run, last);
    if (!run->has_failed) loop->time = end, loop->share = share;
    return outcome(run);
}

/* FMU states. One is its own serialised form: a heading, the run's memory, and the plant's state. */

typedef struct {
    char guid[48];
    uint64_t size;
} Heading;

static int is_state(const void *state) {
    return state && !strncmp(state, loop_image.guid, sizeof ((Heading *)0)->guid);
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    ENTER(ANY);
    REQUIRE(state && (!*state || is_state(*state)), "needs a pointer to null or to a state");
    const size_t own_size = sizeof(Heading) + loop_image.size;
    fmi2FMUstate of_plant = NULL;
    size_t plant_size = 0;
    PLANT(fmi2GetFMUstate(run->plant, &of_plant));
    PLANT(fmi2SerializedFMUstateSize(run->plant, of_plant, &plant_size));
    Heading *heading = *state;
    if (!heading || heading->size < own_size + plant_size) {
        if (heading) run->callbacks.freeMemory(heading);
        *state = heading = run->callbacks.allocateMemory(1, own_size + plant_size);
    }
    if (heading) {
        strncpy(heading->guid, loop_image.guid, sizeof heading->guid - 1);
        heading->size = own_size + plant_size;
        memcpy(heading + 1, loop, loop_image.size);
        PLANT(fmi2SerializeFMUstate(run->plant, of_plant, (char *)heading + own_size, plant_size));
    } else run_fail(run, "%s: out of memory", __func__);
    plant_fmi2FreeFMUstate(run->plant, &of_plant);
    return outcome(run);
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    ENTER(ANY);
    REQUIRE(is_state(state), "not a state of this FMU");
    const Heading *heading = state;
    const size_t own_size = sizeof *heading + loop_image.size;
    memcpy(loop, heading + 1, loop_image.size);
    relocate(run);
    restore_plant(run, (const char *)state + own_size, heading->size - own_size);
    return outcome(run);
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) {
    ENTER(ANY);
    if (state && *state) run->callbacks.freeMemory(*state), *state = NULL;
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size) {
    ENTER(ANY);
    REQUIRE(size && is_state(state), "not a state of this FMU");
    *size = ((const Heading *)state)->size;
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[],
                                 size_t size) {
    ENTER(ANY);
    REQUIRE(is_state(state), "not a state of this FMU");
    REQUIRE(bytes && size >= ((const Heading *)state)->size, "too little room");
    memcpy(bytes, state, ((const Heading *)state)->size);
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *state) {
    ENTER(ANY);
    Heading heading = {"", 0};
    if (bytes && size > sizeof heading + loop_image.size) memcpy(&heading, bytes, sizeof heading);
    REQUIRE(state && is_state(&heading) && heading.size == size, "not a state of this FMU");
    *state = run->callbacks.allocateMemory(1, size);
    REQUIRE(*state, "out of memory");
    memcpy(*state, bytes, size);
    return fmi2OK;
}

/* What the FMU does not have */

#define NO_VARIABLES(function, Values)                                                             \
    fmi2Status function(fmi2Component c, const fmi2ValueReference vr[], size_t count, Values) {    \
        ENTER(ANY);                                                                                \
        (void)vr, (void)values;                                                                    \
        REQUIRE(!count, "all variables are Real");                                                 \
        return fmi2OK;                                                                             \
    }

NO_VARIABLES(fmi2GetInteger, fmi2Integer values[])
NO_VARIABLES(fmi2GetBoolean, fmi2Boolean values[])
NO_VARIABLES(fmi2GetString, fmi2String values[])
NO_VARIABLES(fmi2SetInteger, const fmi2Integer values[])
NO_VARIABLES(fmi2SetBoolean, const fmi2Boolean values[])
NO_VARIABLES(fmi2SetString, const fmi2String values[])

#define NOT_PROVIDED(function, ...)                                                                \
    fmi2Status function(__VA_ARGS__) {                                                             \
        ENTER(ANY);                                                                                \
        REFUSE("%s is not provided", __func__);                                                    \
    }

NOT_PROVIDED(fmi2CancelStep, fmi2Component c)
NOT_PROVIDED(fmi2GetRealOutputDerivatives, fmi2Component c, const fmi2ValueReference vr[],
             size_t count, const fmi2Integer order[], fmi2Real values[])
NOT_PROVIDED(fmi2GetDirectionalDerivative, fmi2Component c, const fmi2ValueReference of[],
             size_t of_count, const fmi2ValueReference by[], size_t by_count,
             const fmi2Real seed[], fmi2Real result[])

#define STATUS(function, Type, is_known, answer)                                                   \
    fmi2Status function(fmi2Component c, const fmi2StatusKind kind, Type *value) {                 \
        ENTER(STEPPING | TERMINATED | FAILED);                                                     \
        if (value && (is_known)) *value = answer;                                                  \
        return value && (is_known) ? fmi2OK : fmi2Discard;                                         \
    }

STATUS(fmi2GetRealStatus, fmi2Real, kind == fmi2LastSuccessfulTime, loop->time)
STATUS(fmi2GetBooleanStatus, fmi2Boolean, kind == fmi2Terminated, fmi2False)
STATUS(fmi2GetStatus, fmi2Status, 0, fmi2OK)
STATUS(fmi2GetIntegerStatus, fmi2Integer, 0, 0)
STATUS(fmi2GetStringStatus, fmi2String, 0, "")
