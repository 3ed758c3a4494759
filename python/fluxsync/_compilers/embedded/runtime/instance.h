/* One instance of the model, shared by the two FMI 2.0 interfaces. */
#ifndef INSTANCE_H
#define INSTANCE_H

#include <stdint.h>
#include <string.h>

#include "model.h" /* first: it defines FMI2_FUNCTION_PREFIX */

#include "fmi2Functions.h"

/* The states of the standard's two state machines, as bits. */
enum {
    INSTANTIATED = 1,
    INITIALIZATION_MODE = 2,
    EVENT_MODE = 4,
    CONTINUOUS_TIME_MODE = 8,
    STEP_COMPLETE = 16,
    TERMINATED = 32,
    FAILED = 64,
    RUNNING = EVENT_MODE | CONTINUOUS_TIME_MODE | STEP_COMPLETE,
    READABLE = INITIALIZATION_MODE | RUNNING | TERMINATED | FAILED,
    ANY_MODE = INSTANTIATED | READABLE
};

typedef struct Solver Solver;

/* A large grid's stages come in two halves, which share no slot that either writes. An importer may
 * lend a function that runs job(data, first) and job(data, first + 1) side by side. */
typedef void (*Half)(double *r, double *list, int half);
typedef int (*Job)(void *data, intptr_t task);
typedef int (*Share)(void *mailbox, Job job, void *data, intptr_t first);
void instance_both(Half stage, double *r, double *list);
#if !(defined _WIN32 && HAS_COSIMULATION) /* an exported DLL offers the FMI functions alone */
FMI2_Export
#endif
void instance_share_work(fmi2Component c, Share share, void *mailbox);

/* Take the states from x. */
void model_set_states(double *r, double *x);
/* The stage of the derivatives, which leaves them at dx. */
void model_derivatives(double *r, double *dx);

enum { REQUEST_SIZE = VARIABLE_COUNT + 1 };

/* Value references that have been checked and looked up. An importer gets and sets the same lists
 * in every step, so the last ones are kept. */
typedef struct {
    size_t count;
    unsigned type;
    unsigned allowed; /* for setting: the kinds of access that they were checked against */
    unsigned needs, spoils, access; /* of all the variables together */
    fmi2ValueReference references[REQUEST_SIZE];
    int slots[REQUEST_SIZE];
    char is_row[REQUEST_SIZE / LANES + 1]; /* for each four slots: whether they lie side by side */
} Request;

enum { SAMPLE_SIZE = 1 + DELAY_COUNT };

/* The samples with numbers from `first` to before `end`, in a ring. */
typedef struct {
    double *samples;
    size_t capacity, first, end;   /* the capacity is a power of two */
    double shortest, longest;      /* of the delays' times */
    double read_at;                /* the time for which their results stand */
    int has_moved;                 /* whether the states have been set since the last sample */
    size_t found[DELAY_COUNT + 1]; /* the sample at which each was last read */
} History;

typedef struct {
    double r[SLOT_COUNT]; /* first, to start a cache line */
    void *memory;         /* as it was allocated */
    unsigned mode;
    unsigned stale; /* stages whose results are out of date */
    unsigned touched; /* the kinds of variable set since the last co-simulation step */
    double stop_time;
    Solver *solver; /* for co-simulation only */
    fmi2CallbackFunctions callbacks;
    int logs_events;
    char *name;
    Request got[2], set; /* two to get: one for a controller, one for a recorder */
    int got_last;
    Share share;
    void *mailbox;
    History history;
} Instance;

/* Log the cause, enter the error state and return fmi2Error. */
fmi2Status instance_fail(Instance *m, const char *format, ...);
fmi2Status instance_refuse(Instance *m, const char *function);
void instance_run(Instance *m, unsigned stages);
void instance_initialize(Instance *m);
fmi2Status instance_check(Instance *m, int count);
fmi2Status instance_settle(Instance *m, int *changed);

#if DELAY_COUNT
/* Give each delay its result at the present time. */
void instance_read_delays(double *r);
/* Before the start, a delay's result is its argument. Returns whether that has changed any. */
int instance_pass_delays(Instance *m);
fmi2Status instance_start_delays(Instance *m);
/* Add the present to the past. */
fmi2Status instance_remember(Instance *m);
void instance_save_history(const Instance *m, double *samples);
fmi2Status instance_restore_history(Instance *m, const double *samples, size_t count);
#else
static inline int instance_pass_delays(Instance *m) { return (void)m, 0; }
static inline fmi2Status instance_start_delays(Instance *m) { return (void)m, fmi2OK; }
static inline fmi2Status instance_remember(Instance *m) { return (void)m, fmi2OK; }
static inline void instance_save_history(const Instance *m, double *to) { (void)m, (void)to; }
static inline fmi2Status instance_restore_history(Instance *m, const double *from, size_t count) {
    return (void)m, (void)from, (void)count, fmi2OK;
}
#endif

size_t solver_size(void);
size_t solver_saved_size(void); /* the leading bytes that belong to an FMU state */
void solver_restored(Solver *solver);

/* Make the results of a stage current. */
static inline void require(Instance *m, unsigned stage) {
    if (m->stale & stage) instance_run(m, stage | EARLY_STAGES);
}

/* Opens each FMI function: names the instance m, and refuses a call in the wrong state. */
#define ENTER(modes)                                                                               \
    Instance *m = (Instance *)c;                                                                   \
    if (!m) return fmi2Error;                                                                      \
    if (!(m->mode & (modes))) return instance_refuse(m, __func__)

#endif
