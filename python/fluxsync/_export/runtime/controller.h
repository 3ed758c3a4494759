/* One sampled controller, whatever interface stands before it. tables.c describes it. */
#ifndef CONTROLLER_H
#define CONTROLLER_H

#include <stdint.h>

#include "native.h"
#include "sizes.h"

typedef int Function(double *unit, double *p, double *x, double *dx, intptr_t count);

enum {
    WHOLE = 1,
    FIXED = 2,      /* a parameter that only the start reads */
    ABOVE_LOW = 4,  /* the bound itself is not allowed */
    BELOW_HIGH = 8,
    ON_CHANGE = 16, /* an input that the controller may set too, and so is taken when it changes */
    BOOLEAN = 32,
    INTEGER = 64
};

/* A number that the tool sees. It is `scale` times the slot of the memory. */
typedef struct {
    const char *name;
    int slot, flags;
    double scale, start, low, high;
    int first_choice, choice_count; /* in `choices`, if only some values are allowed */
} Variable;

typedef struct {
    const char *name;
    Function *start, *step;
    int p, x, dx;
    int first_rate, rate_count; /* in `rates` */
    int is_second_order;
    int failure; /* the slot in which it leaves the code of a failure, or -1 */
} Block;

typedef struct {
    int block, state;
    Function *handle;
} Event;

typedef struct {
    int slot;
    double value;
} Constant;

typedef struct {
    int first, second;
} Pair;

typedef struct {
    int code;
    const char *text;
} Failure;

extern const Variable inputs[], outputs[], parameters[], states[];
extern const Block blocks[]; /* the terminals, the law, and the limiter if there is one */
extern const Event events[];
extern const Constant constants[]; /* the memory before the start, where it is not zero */
extern const Pair rates[];         /* the slots of a state and of its rate */
extern const Pair ordered[];       /* parameters, of which the first must be the lower */
extern const Failure failures[];
extern const double choices[];
extern Function terminals_command;

/* All that lasts between calls. It holds no address, so a copy of it is a snapshot. */
typedef struct {
    double mark;    /* a known number, once it has been initialised */
    double calls;   /* of controller_sample */
    double samples; /* the same, less those before the release */
    double shift;   /* by which `memory` is moved onto a multiple of 32 bytes */
    double parameters[PARAMETER_COUNT], inputs[INPUT_COUNT]; /* as they were last taken */
    double biases[INPUT_COUNT];
    double raised[EVENT_COUNT + 1];
    double last_rates[RATE_COUNT + 1];
    double memory[MEMORY_SIZE + 3];
} Controller;

/* The tool's side of a call. */
typedef struct {
    const double *parameters, *inputs;
    double *outputs;
    NativeMessages *messages;
} Ports;

/* Each returns 0, or else 1 with the cause in the messages. */
int controller_check(const double *values, NativeMessages *messages);
int controller_initialise(Controller *controller, const Ports *ports);
int controller_sample(Controller *controller, const Ports *ports);

/* The value of one of the `states`, as the next sample will find it. */
double controller_state(Controller *controller, int number);

#endif
