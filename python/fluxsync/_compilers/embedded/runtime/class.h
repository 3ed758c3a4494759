/* What the code of every class shares. It knows nothing of any grid, so a class is compiled once.
 *
 * Instances lie in blocks, which have a row for each number of the class and a lane in each row for
 * each instance. */
#ifndef CLASS_H
#define CLASS_H

#include <float.h>
#include <math.h>

#include "pins.h"

enum {
    STAGE_PARAMETERS = 1 << 0,
    STAGE_DISCRETE = 1 << 1,
    STAGE_SHARED = 1 << 2,
    STAGE_DERIVATIVES = 1 << 3,
    STAGE_INDICATORS = 1 << 4,
    STAGE_OUTPUTS = 1 << 5,
    STAGE_LOCALS = 1 << 6,
    STAGE_CHECKS = 1 << 7,
    STAGE_EVENT = 1 << 8,
    STAGE_INITIAL = 1 << 9,
    ALL_STAGES = 2 * STAGE_INITIAL - 1,
    EARLY_STAGES = STAGE_PARAMETERS | STAGE_DISCRETE | STAGE_SHARED,
    AFTER_EVENT = ALL_STAGES & ~STAGE_PARAMETERS, /* what a change of the memory makes stale */
    AFTER_MOVE = AFTER_EVENT & ~STAGE_DISCRETE    /* and a change of time or states */
};

enum { REAL_TYPE, INTEGER_TYPE, BOOLEAN_TYPE };
enum { READ_ONLY = 0, START_VALUE = 1, DISCRETE_INPUT = 2, CONTINUOUS_INPUT = 4, STATE = 8 };

typedef struct {
    int slot;              /* in a class's table, the row */
    unsigned short needs;  /* the stages that compute it */
    unsigned short spoils; /* the stages that setting it makes stale */
    unsigned char type, access;
} Variable;

typedef struct {
    int row;
    double value;
} Start;

typedef struct {
    const Variable *variables;
    int variable_count;
    const Start *starts; /* rows that do not start at zero */
    int start_count;
    int lanes, row_count;
    int first_state, first_derivative, state_count; /* row 0 stands for the time */
} Class;

/* A stage works on `blocks` blocks from r on, with `live` instances in each. Their states are at x
 * and their derivatives at dx, and s is scratch. `nodes` says for each block, pin and lane where in
 * `net` the pin's values are, and where in `sums` its currents go. A piece works on one block. */
#define STAGE(name)                                                                                \
    void name(double *r, double *x, double *dx, double *s, const double *net, double *sums,        \
              const int *nodes, double time, int blocks, int live)
#define PIECE(name)                                                                                \
    void name(double *restrict r, const double *restrict x, double *restrict dx,                   \
              double *restrict s, const double *restrict pins, double *restrict currents,          \
              double time, int live)

/* Clang would unroll the loop first, and then find too little to vectorise. */
#if defined(__clang__)
#define EACH_LANE(count) _Pragma("clang loop unroll(disable)") for (int l = 0; l < (count); l++)
#else
#define EACH_LANE(count) for (int l = 0; l < (count); l++)
#endif

/* Unlike fmin and fmax, these pass a NaN on. */
static inline double smaller(double a, double b) { return a != a ? a : a < b ? a : b; }
static inline double larger(double a, double b) { return a != a ? a : a > b ? a : b; }
static inline double sign_of(double x) { return x > 0.0 ? 1.0 : x < 0.0 ? -1.0 : x; }
static inline double both(double a, double b) { return a != 0.0 ? (b != 0.0 ? 1.0 : 0.0) : 0.0; }
static inline double either(double a, double b) { return a != 0.0 ? 1.0 : b != 0.0 ? 1.0 : 0.0; }

/* A sine and a cosine without calls or branches, within 1e-15 up to angles of 1e8. The angle is
 * taken to within a quarter turn of zero, with pi in three parts whose multiples are exact, and
 * then Taylor's series serve. */
#if FLT_EVAL_METHOD == 0 && !defined(__FAST_MATH__)
static inline double nearest(double x) { return x + 6755399441055744.0 - 6755399441055744.0; }
#else
static inline double nearest(double x) { return floor(x + 0.5); }
#endif
static inline double half_turns(double x) { return nearest(x * 0.3183098861837907); }
static inline double parity(double n) { return 1.0 - 2.0 * fabs(n - 2.0 * nearest(0.5 * n)); }
static inline double reduced(double x, double n) {
    return x - n * 3.1415926218032837 - n * 3.1786509424591713e-08 - n * 1.2246467991473532e-16;
}

static inline double polynomial(const double *c, double x) {
    const double x2 = x * x, x4 = x2 * x2, low = c[1] * x + x2 * (c[2] + c[3] * x);
    const double middle = c[4] + c[5] * x + x2 * (c[6] + c[7] * x);
    const double high = c[8] + c[9] * x + x2 * (c[10] + c[11] * x);
    return c[0] + (low + x4 * (middle + x4 * high));
}

static inline double sine(double x) {
    static const double terms[] = {
        1.0, -0.16666666666666666, 0.008333333333333333,
        -0.0001984126984126984, 2.7557319223985893e-06, -2.505210838544172e-08,
        1.6059043836821613e-10, -7.647163731819816e-13, 2.8114572543455206e-15,
        -8.22063524662433e-18, 1.9572941063391263e-20, -3.868170170630684e-23,
    };
    const double n = half_turns(x), rest = reduced(x, n);
    return parity(n) * rest * polynomial(terms, rest * rest);
}

static inline double cosine(double x) {
    static const double terms[] = {
        1.0, -0.5, 0.041666666666666664,
        -0.001388888888888889, 2.48015873015873e-05, -2.755731922398589e-07,
        2.08767569878681e-09, -1.1470745597729725e-11, 4.779477332387385e-14,
        -1.5619206968586225e-16, 4.110317623312165e-19, -8.896791392450574e-22,
    };
    const double n = half_turns(x), rest = reduced(x, n);
    return parity(n) * polynomial(terms, rest * rest);
}

/* An event indicator must not be zero after an event. The shift keeps it in its domain. */
static inline double off_zero(double x) { return x + (x > 0.0 ? 1e-30 : -1e-30); }

#endif
