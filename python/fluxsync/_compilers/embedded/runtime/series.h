/* Functions without calls or branches, which therefore work on all lanes at once. */
#ifndef SERIES_H
#define SERIES_H

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Sine and cosine are within 1e-15 up to angles of 1e8. The angle is taken to within a quarter
 * turn of zero, with pi in three parts whose multiples are exact, and then Taylor's series serve. */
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

/* For a whole n from -1022 to 1023. The sum has n plus the exponent's bias in its lowest bits. */
static inline double power_of_two(double n) {
    double value = n + 4503599627371519.0;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits <<= 52;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Within 1e-15 of its value. The two powers let it overflow and underflow as exp does. */
static inline double exponential(double x) {
    static const double terms[] = {
        1.0, 1.0, 0.5,
        0.16666666666666666, 0.041666666666666664, 0.008333333333333333,
        0.001388888888888889, 0.0001984126984126984, 2.48015873015873e-05,
        2.7557319223985893e-06, 2.755731922398589e-07, 2.505210838544172e-08,
    };
    const double bounded = x < -800.0 ? -800.0 : x > 800.0 ? 800.0 : x;
    const double n = nearest(bounded * 1.4426950408889634), half = nearest(0.5 * n);
    const double rest = bounded - n * 0.6931471803691238 - n * 1.9082149292705877e-10;
    const double root = polynomial(terms, 0.5 * rest);
    return root * root * power_of_two(half) * power_of_two(n - half);
}

#endif
