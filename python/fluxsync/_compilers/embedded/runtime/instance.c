/* The FMI 2.0 functions that model exchange and co-simulation share. */
#include "instance.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

enum { MAX_EVENT_PASSES = 100, MAX_DELAY_PASSES = 1000, CACHE_LINE = 64 };

/* The logger reads "%" as a format and "#" as a reference to a variable, so both are doubled. */
static void say(const fmi2CallbackFunctions *callbacks, fmi2String name, fmi2Status status,
                const char *text) {
    char escaped[1024];
    size_t n = 0;
    for (; *text && n + 2 < sizeof escaped; text++) {
        if (*text == '%' || *text == '#') escaped[n++] = *text;
        escaped[n++] = *text;
    }
    escaped[n] = '\0';
    if (callbacks->logger)
        callbacks->logger(callbacks->componentEnvironment, name, status,
                          status == fmi2OK ? "logEvents" : "logStatusError", escaped);
}

fmi2Status instance_fail(Instance *m, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    say(&m->callbacks, m->name, fmi2Error, text);
    m->mode = FAILED;
    return fmi2Error;
}

static const char *mode_name(const Instance *m) {
    switch (m->mode) {
    case INSTANTIATED: return "before initialization mode";
    case INITIALIZATION_MODE: return "in initialization mode";
    case EVENT_MODE: return "in event mode";
    case CONTINUOUS_TIME_MODE: return "in continuous-time mode";
    case STEP_COMPLETE: return "between co-simulation steps";
    case TERMINATED: return "after fmi2Terminate";
    default: return "after an error";
    }
}

fmi2Status instance_refuse(Instance *m, const char *function) {
    return instance_fail(m, "%s is not allowed %s", function, mode_name(m));
}

void instance_run(Instance *m, unsigned stages) {
    unsigned due = stages & m->stale;
    m->stale &= ~due;
    for (const Routine *stage = model_stages; due; due >>= 1, stage++)
        if (due & 1) (*stage)(m->r);
}

#if IS_HALVED
typedef struct {
    Half stage;
    double *r, *list;
} Work;

static int run_half(void *data, intptr_t half) {
    const Work *work = data;
    work->stage(work->r, work->list, (int)half);
    return 0;
}

void instance_both(Half stage, double *r, double *list) {
    const Instance *m = (const Instance *)r;
    Work work = {stage, r, list};
    if (m->share) m->share(m->mailbox, run_half, &work, 0);
    else stage(r, list, 0), stage(r, list, 1);
}

void instance_share_work(fmi2Component c, Share share, void *mailbox) {
    ((Instance *)c)->share = share, ((Instance *)c)->mailbox = mailbox;
}
#endif

/* In initialization mode, bring the states and the memory in line with what has been set. */
void instance_initialize(Instance *m) {
    const unsigned stages = STAGE_INITIAL | (DELAY_COUNT ? STAGE_DELAYS : 0);
    if (m->mode != INITIALIZATION_MODE || !(m->stale & stages)) return;
    int passes = 0;
    do {
        require(m, STAGE_INITIAL);
        memcpy(m->r + STATES_AT, m->r + INITIAL_AT, STATES_COUNT * sizeof(double));
        memcpy(m->r + MEMORY_AT, m->r + INITIAL_AT + STATES_COUNT, MEMORY_COUNT * sizeof(double));
        m->stale = AFTER_EVENT & ~STAGE_INITIAL;
    } while (instance_pass_delays(m) && ++passes < MAX_DELAY_PASSES);
}

fmi2Status instance_check(Instance *m, int count) {
    if (count) require(m, STAGE_CHECKS);
    for (int i = 0; i < count; i++)
        if (m->r[CHECKS_AT + i] == 0.0)
            return instance_fail(m, "at t = %.9g s: %s", m->r[TIME_AT], model_messages[i]);
    return fmi2OK;
}

/* The event iteration: update the memory until it rests. */
fmi2Status instance_settle(Instance *m, int *changed) {
    const size_t size = MEMORY_COUNT * sizeof(double);
    for (int pass = 0; pass < MAX_EVENT_PASSES; pass++) {
        require(m, STAGE_EVENT);
        if (memcmp(m->r + MEMORY_AT, m->r + EVENT_AT, size) == 0) {
            *changed = pass > 0;
            if (*changed && m->logs_events) {
                char text[64];
                snprintf(text, sizeof text, "event at t = %.9g s", m->r[TIME_AT]);
                say(&m->callbacks, m->name, fmi2OK, text);
            }
            /* An event at states that no step has reached is not part of the past. */
            if (!m->history.has_moved && instance_remember(m) != fmi2OK) return fmi2Error;
            return instance_check(m, ASSERTION_COUNT);
        }
        memcpy(m->r + MEMORY_AT, m->r + EVENT_AT, size);
        m->stale |= AFTER_EVENT;
    }
    return instance_fail(m, "the event at t = %.9g s does not settle", m->r[TIME_AT]);
}

/* Life cycle */

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

static void reset(Instance *m) {
    m->mode = INSTANTIATED;
    m->stale = ALL_STAGES;
    m->stop_time = INFINITY;
    memset(m->r, 0, sizeof m->r);
    model_start(m->r);
    m->history.first = m->history.end = m->history.has_moved = 0;
    m->history.read_at = NAN;
    if (m->solver) {
        memset(m->solver, 0, solver_saved_size());
        solver_restored(m->solver);
    }
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
    const char *fault = NULL;
    (void)resources, (void)visible;
    if (!callbacks) return NULL;
    if (!name || !*name) fault = "the instance needs a name";
    else if (!guid || strcmp(guid, MODEL_GUID)) fault = "the GUID is not " MODEL_GUID;
    else if (type != fmi2ModelExchange && type != fmi2CoSimulation) fault = "unknown FMU type";
    else if (type == fmi2CoSimulation && !HAS_COSIMULATION) fault = "it is for model exchange";
    else if (!callbacks->allocateMemory || !callbacks->freeMemory)
        fault = "the callbacks allocateMemory and freeMemory are needed";
    else {
        const size_t extra = type == fmi2CoSimulation ? solver_size() : 0;
        const size_t size = CACHE_LINE + sizeof(Instance) + extra + strlen(name) + 1;
        char *memory = callbacks->allocateMemory(1, size);
        if (memory) {
            Instance *m = (Instance *)(memory + CACHE_LINE - (uintptr_t)memory % CACHE_LINE);
            m->memory = memory;
            m->history.samples = NULL, m->history.capacity = 0;
            memcpy(&m->callbacks, callbacks, sizeof *callbacks);
            m->solver = extra ? (Solver *)(m + 1) : NULL;
            m->name = strcpy((char *)(m + 1) + extra, name);
            m->logs_events = logging;
            reset(m);
            return m;
        }
        fault = "out of memory";
    }
    say(callbacks, name ? name : "", fmi2Error, fault);
    return NULL;
}

void fmi2FreeInstance(fmi2Component c) {
    const Instance *m = c;
    if (m && m->history.samples) m->callbacks.freeMemory(m->history.samples);
    if (m) m->callbacks.freeMemory(m->memory);
}

/* The cause of an error is always logged, so only the events can be switched. */
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count,
                               const fmi2String categories[]) {
    ENTER(ANY_MODE);
    int events = count == 0;
    for (size_t i = 0; i < count; i++) {
        const char *category = categories && categories[i] ? categories[i] : "";
        if (!strcmp(category, "logEvents") || !strcmp(category, "logAll")) events = 1;
        else if (strcmp(category, "logStatusError"))
            return instance_fail(m, "unknown log category \"%s\"", category);
    }
    if (events) m->logs_events = on;
    return fmi2OK;
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start_time, fmi2Boolean has_stop, fmi2Real stop_time) {
    ENTER(INSTANTIATED);
    (void)has_tolerance, (void)tolerance;
    m->r[TIME_AT] = start_time;
    m->stop_time = has_stop ? stop_time : INFINITY;
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    ENTER(INSTANTIATED);
    m->mode = INITIALIZATION_MODE;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    ENTER(INITIALIZATION_MODE);
    instance_initialize(m);
    if (instance_start_delays(m) != fmi2OK) return fmi2Error;
    m->mode = m->solver ? STEP_COMPLETE : EVENT_MODE;
    return instance_check(m, CHECKS_COUNT);
}

fmi2Status fmi2Terminate(fmi2Component c) {
    ENTER(RUNNING);
    m->mode = TERMINATED;
    return fmi2OK;
}

fmi2Status fmi2Reset(fmi2Component c) {
    ENTER(ANY_MODE);
    reset(m);
    return fmi2OK;
}

/* Values */

static fmi2Status no_such(Instance *m, const char *function, fmi2ValueReference reference) {
    return instance_fail(m, "%s: no variable of this type has the value reference %u", function,
                         reference);
}

static unsigned settable(const Instance *m) {
    if (m->mode == CONTINUOUS_TIME_MODE) return CONTINUOUS_INPUT | STATE;
    return CONTINUOUS_INPUT | DISCRETE_INPUT | (m->mode & RUNNING ? 0 : START_VALUE);
}

static inline int holds(const Request *q, const fmi2ValueReference vr[], size_t count,
                        unsigned type) {
    return q->count == count && q->type == type && !memcmp(q->references, vr, count * sizeof *vr);
}

/* Fill a request, or fail and return null. `allowed` is 0 for one that only gets. */
static const Request *look_up(Instance *m, const char *function, Request *q,
                              const fmi2ValueReference vr[], size_t count, unsigned type,
                              unsigned allowed) {
    q->count = q->needs = q->spoils = q->access = 0;
    for (size_t i = 0; i < count; i++) {
        if (vr[i] >= VARIABLE_COUNT || model_variable(vr[i]).type != type) {
            no_such(m, function, vr[i]);
            return NULL;
        }
        const Variable variable = model_variable(vr[i]);
        if (allowed && !(variable.access & allowed)) {
            instance_fail(m, "%s: the value reference %u cannot be set %s", function, vr[i],
                          variable.access ? mode_name(m) : "at all");
            return NULL;
        }
        q->references[i] = vr[i];
        q->slots[i] = variable.slot;
        q->is_row[i / LANES] =
            i % LANES == 0 || (q->is_row[i / LANES] && variable.slot == q->slots[i - 1] + 1);
        q->needs |= variable.needs;
        q->spoils |= variable.spoils;
        q->access |= variable.access;
    }
    q->count = count;
    q->type = type;
    q->allowed = allowed;
    return q;
}

/* The request for some variables, with their values made current. */
static inline const Request *to_get(Instance *m, const char *function,
                                    const fmi2ValueReference vr[], size_t count, unsigned type) {
    Request *q = m->got + m->got_last;
    if (!holds(q, vr, count, type)) {
        q = m->got + (m->got_last ^= 1);
        if (!holds(q, vr, count, type) && !look_up(m, function, q, vr, count, type, 0)) return NULL;
    }
    if (m->stale & q->needs) instance_run(m, q->needs);
    return q;
}

/* The request for some variables, with all that depends on them made stale. */
static inline const Request *to_set(Instance *m, const char *function,
                                    const fmi2ValueReference vr[], size_t count, unsigned type) {
    Request *q = &m->set;
    const int known = q->allowed == settable(m) && holds(q, vr, count, type);
    if (!known && !look_up(m, function, q, vr, count, type, settable(m))) return NULL;
    m->touched |= q->access;
    m->stale |= q->spoils;
    return q;
}

/* Move all values of a request by MOVE(place in the list, slot), a row at once where it is one. */
#define EACH_SLOT(q, MOVE)                                                                         \
    const size_t total = q->count;                                                                 \
    size_t i = 0;                                                                                  \
    for (; i + LANES <= total; i += LANES) {                                                       \
        const int *at = q->slots + i;                                                              \
        if (q->is_row[i / LANES] && sizeof *values == sizeof *m->r) MOVE##_ROW(i, at[0]);          \
        else MOVE(i, at[0]), MOVE(i + 1, at[1]), MOVE(i + 2, at[2]), MOVE(i + 3, at[3]);           \
    }                                                                                              \
    for (; i < total; i++) MOVE(i, q->slots[i])
#define GET(k, slot) values[k] = m->r[slot]
#define SET(k, slot) m->r[slot] = is_boolean ? !!values[k] : values[k]
#define GET_ROW(k, slot) memcpy(values + k, m->r + slot, LANES * sizeof *values)
#define SET_ROW(k, slot) memcpy(m->r + slot, values + k, LANES * sizeof *values)

/* A list that repeats variables can be longer than a request, and then goes in parts. */
#define ACCESSORS(Type, TYPE)                                                                      \
    fmi2Status fmi2Get##Type(fmi2Component c, const fmi2ValueReference vr[], size_t count,         \
                             fmi2##Type values[]) {                                                \
        ENTER(READABLE);                                                                           \
        if (count && (!vr || !values)) return instance_fail(m, "%s: null array", __func__);        \
        if (m->mode == INITIALIZATION_MODE) instance_initialize(m);                                \
        for (size_t n; count; count -= n, vr += n, values += n) {                                  \
            n = count < REQUEST_SIZE ? count : REQUEST_SIZE;                                       \
            const Request *q = to_get(m, __func__, vr, n, TYPE);                                   \
            if (!q) return fmi2Error;                                                              \
            EACH_SLOT(q, GET);                                                                     \
        }                                                                                          \
        return fmi2OK;                                                                             \
    }                                                                                              \
    fmi2Status fmi2Set##Type(fmi2Component c, const fmi2ValueReference vr[], size_t count,         \
                             const fmi2##Type values[]) {                                          \
        ENTER(INSTANTIATED | INITIALIZATION_MODE | RUNNING);                                       \
        if (count && (!vr || !values)) return instance_fail(m, "%s: null array", __func__);        \
        for (size_t n; count; count -= n, vr += n, values += n) {                                  \
            n = count < REQUEST_SIZE ? count : REQUEST_SIZE;                                       \
            const Request *q = to_set(m, __func__, vr, n, TYPE);                                   \
            const int is_boolean = TYPE == BOOLEAN_TYPE;                                           \
            if (!q) return fmi2Error;                                                              \
            EACH_SLOT(q, SET);                                                                     \
        }                                                                                          \
        return fmi2OK;                                                                             \
    }

ACCESSORS(Real, REAL_TYPE)
ACCESSORS(Integer, INTEGER_TYPE)
ACCESSORS(Boolean, BOOLEAN_TYPE)

fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference vr[], size_t count,
                         fmi2String values[]) {
    ENTER(READABLE);
    (void)vr, (void)values;
    return count ? instance_fail(m, "%s: the model has no strings", __func__) : fmi2OK;
}

fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference vr[], size_t count,
                         const fmi2String values[]) {
    ENTER(INSTANTIATED | INITIALIZATION_MODE | EVENT_MODE | STEP_COMPLETE);
    (void)vr, (void)values;
    return count ? instance_fail(m, "%s: the model has no strings", __func__) : fmi2OK;
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[],
                                        size_t unknown_count, const fmi2ValueReference knowns[],
                                        size_t known_count, const fmi2Real seed[],
                                        fmi2Real result[]) {
    ENTER(ANY_MODE);
    (void)unknowns, (void)unknown_count, (void)knowns, (void)known_count, (void)seed, (void)result;
    return instance_fail(m, "%s is not provided", __func__);
}

/* FMU states. A state holds no pointer, so its bytes are its serialised form. */

typedef struct {
    char guid[sizeof MODEL_GUID];
    unsigned mode, stale, is_cosimulation, has_moved;
    double stop_time;
    size_t sample_count;
    double r[SAVED_COUNT];
} Snapshot; /* the solver's part follows, and then the samples of the delays */

static size_t snapshot_size(const Instance *m, size_t sample_count) {
    const size_t samples = sample_count * SAMPLE_SIZE * sizeof(double);
    return sizeof(Snapshot) + (m->solver ? solver_saved_size() : 0) + samples;
}

#define SIZE_OF(state) snapshot_size(m, ((const Snapshot *)(state))->sample_count)
#define SAMPLES_IN(state) ((double *)((char *)(state) + snapshot_size(m, 0)))

static int belongs(const Instance *m, const Snapshot *snapshot) {
    return snapshot && !memcmp(snapshot->guid, MODEL_GUID, sizeof MODEL_GUID) &&
           snapshot->is_cosimulation == (m->solver != NULL);
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *state) {
    ENTER(ANY_MODE);
    if (!state || (*state && !belongs(m, *state)))
        return instance_fail(m, "%s: needs a pointer to null or to an earlier state", __func__);
    const size_t sample_count = m->history.end - m->history.first;
    if (*state && SIZE_OF(*state) < snapshot_size(m, sample_count)) {
        m->callbacks.freeMemory(*state);
        *state = NULL;
    }
    if (!*state) *state = m->callbacks.allocateMemory(1, snapshot_size(m, sample_count));
    if (!*state) return instance_fail(m, "%s: out of memory", __func__);
    Snapshot *snapshot = *state;
    memcpy(snapshot->guid, MODEL_GUID, sizeof MODEL_GUID);
    snapshot->mode = m->mode;
    snapshot->stale = m->stale;
    snapshot->has_moved = m->history.has_moved;
    snapshot->is_cosimulation = m->solver != NULL;
    snapshot->stop_time = m->stop_time;
    snapshot->sample_count = sample_count;
    memcpy(snapshot->r, m->r, sizeof snapshot->r);
    instance_save_history(m, SAMPLES_IN(snapshot));
    if (m->solver) memcpy(snapshot + 1, m->solver, solver_saved_size());
    return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate state) {
    ENTER(ANY_MODE);
    const Snapshot *snapshot = state;
    if (!belongs(m, snapshot)) return instance_fail(m, "%s: not a state of this model", __func__);
    m->mode = snapshot->mode;
    m->stale = snapshot->stale;
    m->history.has_moved = snapshot->has_moved;
    m->stop_time = snapshot->stop_time;
    memcpy(m->r, snapshot->r, sizeof snapshot->r);
    if (m->solver) {
        memcpy(m->solver, snapshot + 1, solver_saved_size());
        solver_restored(m->solver);
    }
    return instance_restore_history(m, SAMPLES_IN(snapshot), snapshot->sample_count);
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *state) {
    ENTER(ANY_MODE);
    if (state && *state) {
        m->callbacks.freeMemory(*state);
        *state = NULL;
    }
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate state, size_t *size) {
    ENTER(ANY_MODE);
    if (!size || !belongs(m, state))
        return instance_fail(m, "%s: not a state of this model", __func__);
    *size = SIZE_OF(state);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate state, fmi2Byte bytes[],
                                 size_t size) {
    ENTER(ANY_MODE);
    if (!bytes || !belongs(m, state) || size < SIZE_OF(state))
        return instance_fail(m, "%s: not a state of this model, or too little room", __func__);
    memcpy(bytes, state, SIZE_OF(state));
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *state) {
    ENTER(ANY_MODE);
    if (bytes && state && size >= snapshot_size(m, 0)) {
        Snapshot *snapshot = m->callbacks.allocateMemory(1, size);
        if (!snapshot) return instance_fail(m, "%s: out of memory", __func__);
        memcpy(snapshot, bytes, size);
        if (belongs(m, snapshot) && snapshot->sample_count < size && size == SIZE_OF(snapshot)) {
            *state = snapshot;
            return fmi2OK;
        }
        m->callbacks.freeMemory(snapshot);
    }
    return instance_fail(m, "%s: not a state of this model", __func__);
}
