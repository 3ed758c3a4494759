/* What Numba's code expects of the process around it, without Python.
 *
 * The names that begin with NRT_, numba_ or Py_ are those that its code calls.
 */
#include "native.h"

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Messages. These two matter only during a call, so instances and snapshots share nothing. */

static __thread NativeMessages *listener;
static __thread char *message;

void native_listen(NativeMessages *messages) {
    listener = messages;
    message = NULL;
    if (messages) messages->error[0] = messages->said[0] = '\0';
}

void native_text(const char *text) {
    if (!message) return;
    size_t used = strlen(message), length = strlen(text);
    if (length > NATIVE_TEXT_SIZE - 1 - used) {
        length = NATIVE_TEXT_SIZE - 1 - used;
        while (length && (text[length] & 0xC0) == 0x80) length--; /* no half character of UTF-8 */
    }
    memcpy(message + used, text, length);
    message[used + length] = '\0';
}

void native_begin(int is_error) {
    if (!listener) return;
    message = is_error ? listener->error : listener->said;
    if (is_error) message[0] = '\0';
    if (message[0]) native_text("\n");
}

void native_number(const char *format, double value) {
    char text[64];
    snprintf(text, sizeof text, format, value);
    native_text(text);
}

/* The memory of temporary arrays and lists. Numba's own code counts references in this record. */

typedef struct {
    size_t references;
    void (*release)(void *data, size_t size, void *unused);
    void (*release_items)(void *data);
    void *data;
    size_t size;
    int can_grow; /* then the data are an allocation of their own */
} Memory;

void *NRT_Allocate(size_t size) { return malloc(size ? size : 1); }

void NRT_Free(void *data) { free(data); }

Memory *NRT_MemInfo_alloc_aligned(size_t size, unsigned alignment) {
    Memory *memory = malloc(sizeof(Memory) + alignment + size);
    if (!memory) return NULL;
    char *data = (char *)(memory + 1);
    *memory = (Memory){1, NULL, NULL, data + (0 - (uintptr_t)data) % alignment, size, 0};
    return memory;
}

Memory *NRT_MemInfo_alloc(size_t size) { return NRT_MemInfo_alloc_aligned(size, 16); }

Memory *NRT_MemInfo_alloc_dtor(size_t size, void (*release)(void *, size_t, void *)) {
    Memory *memory = NRT_MemInfo_alloc(size);
    if (memory) memory->release = release;
    return memory;
}

Memory *NRT_MemInfo_new_varsize_dtor(size_t size, void (*release_items)(void *)) {
    Memory *memory = malloc(sizeof(Memory));
    void *data = NRT_Allocate(size);
    if (!memory || !data) {
        free(memory);
        free(data);
        return NULL;
    }
    *memory = (Memory){1, NULL, release_items, data, size, 1};
    return memory;
}

Memory *NRT_MemInfo_new_varsize(size_t size) { return NRT_MemInfo_new_varsize_dtor(size, NULL); }

void *NRT_MemInfo_varsize_alloc(Memory *memory, size_t size) {
    memory->size = size;
    return memory->data = NRT_Allocate(size);
}

void *NRT_MemInfo_varsize_realloc(Memory *memory, size_t size) {
    memory->size = size;
    return memory->data = realloc(memory->data, size ? size : 1);
}

void NRT_MemInfo_varsize_free(Memory *memory, void *data) {
    if (data == memory->data) memory->data = NULL;
    free(data);
}

void NRT_MemInfo_call_dtor(Memory *memory) {
    if (memory->release) memory->release(memory->data, memory->size, NULL);
    if (memory->release_items) memory->release_items(memory->data);
    if (memory->can_grow) free(memory->data);
    free(memory);
}

/* The strides of an array in a new shape. Numba reshapes only those without gaps. */
int numba_attempt_nocopy_reshape(ptrdiff_t axes, const ptrdiff_t *shape, const ptrdiff_t *strides,
                                 ptrdiff_t new_axes, const ptrdiff_t *new_shape,
                                 ptrdiff_t *new_strides, ptrdiff_t stride, int by_columns) {
    (void)axes, (void)shape, (void)strides;
    for (ptrdiff_t k = 0; k < new_axes; k++) {
        ptrdiff_t axis = by_columns ? k : new_axes - 1 - k;
        new_strides[axis] = stride;
        stride *= new_shape[axis];
    }
    return 1;
}

/* Mathematics that Numba would take from Python. */

typedef struct {
    double re, im;
} Complex;

double numba_gamma(double x) { return tgamma(x); }

double numba_frexp(double x, int *exponent) { return frexp(x, exponent); }

double numba_ldexp(double x, int exponent) { return ldexp(x, exponent); }

double numba_nextafter(double x, double towards) { return nextafter(x, towards); }

void numba_cpow(const Complex *base, const Complex *exponent, Complex *power) {
    double length = hypot(base->re, base->im), angle = atan2(base->im, base->re);
    if (length == 0) {
        double value = exponent->im != 0 || exponent->re < 0 ? NAN : exponent->re == 0;
        *power = (Complex){value, 0 * value};
        return;
    }
    double size = pow(length, exponent->re) / exp(angle * exponent->im);
    double turn = angle * exponent->re + exponent->im * log(length);
    *power = (Complex){size * cos(turn), size * sin(turn)};
}

/* Products, norms and linear equations, with the conventions of BLAS: matrices lie column after
 * column, and `kind` is 'd', 's', 'z' or 'c' for double, float and their complex forms. Letters come
 * as integers of which only the low byte is defined.
 */

static Complex element(int kind, const void *array, ptrdiff_t k) {
    const double *doubles = array;
    const float *floats = array;
    switch ((char)kind) {
    case 'd': return (Complex){doubles[k], 0};
    case 's': return (Complex){floats[k], 0};
    case 'z': return (Complex){doubles[2 * k], doubles[2 * k + 1]};
    default: return (Complex){floats[2 * k], floats[2 * k + 1]};
    }
}

static void put(int kind, void *array, ptrdiff_t k, Complex value) {
    double *doubles = array;
    float *floats = array;
    switch ((char)kind) {
    case 'd': doubles[k] = value.re; break;
    case 's': floats[k] = (float)value.re; break;
    case 'z': doubles[2 * k] = value.re, doubles[2 * k + 1] = value.im; break;
    default: floats[2 * k] = (float)value.re, floats[2 * k + 1] = (float)value.im;
    }
}

static const Complex ZERO = {0, 0};

static Complex plus_product(Complex sum, Complex a, Complex b) {
    return (Complex){sum.re + (a.re * b.re - a.im * b.im), sum.im + (a.re * b.im + a.im * b.re)};
}

static Complex over(Complex a, Complex b) {
    if (b.im == 0) return (Complex){a.re / b.re, a.im / b.re};
    double squared = b.re * b.re + b.im * b.im;
    return plus_product(ZERO, a, (Complex){b.re / squared, -b.im / squared});
}

/* An element of a matrix as it is ('n'), transposed ('t'), or also conjugated ('c'). */
static Complex entry(int kind, int form, const void *matrix, ptrdiff_t height, ptrdiff_t row,
                     ptrdiff_t column) {
    if ((char)form == 'n') return element(kind, matrix, row + height * column);
    Complex value = element(kind, matrix, column + height * row);
    return (Complex){value.re, (char)form == 'c' ? -value.im : value.im};
}

int numba_xxgemm(int kind, int form_a, int form_b, ptrdiff_t rows, ptrdiff_t columns,
                 ptrdiff_t inner, const void *alpha, const void *a, ptrdiff_t height_a,
                 const void *b, ptrdiff_t height_b, const void *beta, void *c, ptrdiff_t height_c) {
    Complex kept = element(kind, beta, 0);
    for (ptrdiff_t column = 0; column < columns; column++) {
        for (ptrdiff_t row = 0; row < rows; row++) {
            ptrdiff_t at = row + height_c * column;
            Complex sum = ZERO;
            for (ptrdiff_t k = 0; k < inner; k++)
                sum = plus_product(sum, entry(kind, form_a, a, height_a, row, k),
                                   entry(kind, form_b, b, height_b, k, column));
            sum = plus_product(ZERO, element(kind, alpha, 0), sum);
            if (kept.re != 0 || kept.im != 0) sum = plus_product(sum, kept, element(kind, c, at));
            put(kind, c, at, sum);
        }
    }
    return 0;
}

int numba_xxgemv(int kind, int form, ptrdiff_t m, ptrdiff_t n, const void *alpha, const void *a,
                 ptrdiff_t height, const void *x, const void *beta, void *y) {
    ptrdiff_t rows = (char)form == 'n' ? m : n, inner = m + n - rows;
    return numba_xxgemm(kind, form, 'n', rows, 1, inner, alpha, a, height, x, inner, beta, y, rows);
}

int numba_xxdot(int kind, int conjugated, ptrdiff_t n, const void *x, const void *y, void *result) {
    Complex sum = ZERO;
    for (ptrdiff_t k = 0; k < n; k++)
        sum = plus_product(sum, entry(kind, (char)conjugated ? 'c' : 't', x, n, 0, k),
                           element(kind, y, k));
    put(kind, result, 0, sum);
    return 0;
}

int numba_xxnrm2(int kind, ptrdiff_t n, const void *x, ptrdiff_t stride, void *result) {
    double norm = 0;
    for (ptrdiff_t k = 0; k < n; k++) {
        Complex value = element(kind, x, k * stride);
        norm = hypot(norm, hypot(value.re, value.im));
    }
    put((char)kind == 'd' || (char)kind == 'z' ? 'd' : 's', result, 0, (Complex){norm, 0});
    return 0;
}

/* Bring the row `from` to the row `to`, divide it by the pivot, and take it from all others. */
static void eliminate(int kind, ptrdiff_t n, const void *pivots, ptrdiff_t from, ptrdiff_t to,
                      void *matrix, ptrdiff_t top) {
    Complex scaled = over(element(kind, matrix, top + from), element(kind, pivots, from));
    put(kind, matrix, top + from, element(kind, matrix, top + to));
    put(kind, matrix, top + to, scaled);
    for (ptrdiff_t row = 0; row < n; row++) {
        if (row == to) continue;
        Complex factor = element(kind, pivots, row == from ? to : row);
        factor = (Complex){-factor.re, -factor.im};
        put(kind, matrix, top + row, plus_product(element(kind, matrix, top + row), factor, scaled));
    }
}

/* Gauss-Jordan with partial pivoting. It leaves the solution in `b`, or returns a singular column. */
int numba_xgesv(int kind, ptrdiff_t n, ptrdiff_t count, void *a, ptrdiff_t height_a, void *unused,
                void *b, ptrdiff_t height_b) {
    ptrdiff_t bytes = (char)kind == 'z' ? 16 : (char)kind == 's' ? 4 : 8;
    (void)unused;
    for (ptrdiff_t column = 0; column < n; column++) {
        const char *pivots = (char *)a + bytes * height_a * column;
        ptrdiff_t best = column;
        double largest = 0;
        for (ptrdiff_t row = column; row < n; row++) {
            Complex value = element(kind, pivots, row);
            if (fabs(value.re) + fabs(value.im) > largest)
                largest = fabs(value.re) + fabs(value.im), best = row;
        }
        if (largest == 0) return (int)column + 1;
        for (ptrdiff_t k = column + 1; k < n; k++)
            eliminate(kind, n, pivots, best, column, a, height_a * k);
        for (ptrdiff_t k = 0; k < count; k++)
            eliminate(kind, n, pivots, best, column, b, height_b * k);
    }
    return 0;
}

/* Numba calls these only if one of the functions above returns a negative number. None does. */

void numba_gil_ensure(void *state) { (void)state; }

void numba_fatal_error(void) { abort(); }

void Py_FatalError(const char *cause) {
    (void)cause;
    abort();
}
