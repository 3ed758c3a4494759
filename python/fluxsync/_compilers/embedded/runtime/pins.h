/* Moves of numbers between the blocks of a class and the nodes of a grid.
 *
 * A node has four slots of `net`, for its three voltages, and four of `sums`, for the currents that
 * leave it. In a block, a pin has a row for each phase. */
#ifndef PINS_H
#define PINS_H

enum { LANES = 4, PHASES = 3, PIN_SIZE = PHASES * LANES, NODE_SIZE = 4 };

#define PIN_ROWS(count)                                                                            \
    double pins[(count) * PIN_SIZE], currents[(count) * PIN_SIZE];                                 \
    (void)pins, (void)currents, (void)net, (void)sums, (void)nodes

#ifdef __has_builtin
#if __has_builtin(__builtin_shufflevector) && defined(__AVX__)
#define HAS_VECTORS
#endif
#endif

#ifdef HAS_VECTORS
typedef double Lanes __attribute__((vector_size(32), aligned(8), may_alias));

static inline void transpose(Lanes *restrict to, Lanes a, Lanes b, Lanes c, Lanes d) {
    const Lanes even = __builtin_shufflevector(a, b, 0, 4, 2, 6);
    const Lanes odd = __builtin_shufflevector(a, b, 1, 5, 3, 7);
    const Lanes later_even = __builtin_shufflevector(c, d, 0, 4, 2, 6);
    const Lanes later_odd = __builtin_shufflevector(c, d, 1, 5, 3, 7);
    to[0] = __builtin_shufflevector(even, later_even, 0, 1, 4, 5);
    to[1] = __builtin_shufflevector(odd, later_odd, 0, 1, 4, 5);
    to[2] = __builtin_shufflevector(even, later_even, 2, 3, 6, 7);
    to[3] = __builtin_shufflevector(odd, later_odd, 2, 3, 6, 7);
}

static inline void read_pin(double *pins, const double *net, const int *nodes, int pin) {
    const int *at = nodes + pin * LANES;
    Lanes found[LANES], *rows = (Lanes *)(pins + pin * PIN_SIZE);
    transpose(found, *(const Lanes *)(net + at[0]), *(const Lanes *)(net + at[1]),
              *(const Lanes *)(net + at[2]), *(const Lanes *)(net + at[3]));
    rows[0] = found[0], rows[1] = found[1], rows[2] = found[2];
}

static inline void add_currents(const double *currents, double *sums, const int *nodes, int pin) {
    const int *at = nodes + pin * LANES;
    const int first = at[0], second = at[1], third = at[2], fourth = at[3];
    const Lanes *rows = (const Lanes *)(currents + pin * PIN_SIZE), none = {0.0, 0.0, 0.0, 0.0};
    Lanes added[LANES];
    transpose(added, rows[0], rows[1], rows[2], none);
    *(Lanes *)(sums + first) += added[0];
    *(Lanes *)(sums + second) += added[1];
    *(Lanes *)(sums + third) += added[2];
    *(Lanes *)(sums + fourth) += added[3];
}

static inline void give_voltages(double *net, const double *voltages) {
    const Lanes *rows = (const Lanes *)voltages, none = {0.0, 0.0, 0.0, 0.0};
    Lanes given[LANES];
    transpose(given, rows[0], rows[1], rows[2], none);
    *(Lanes *)net = given[0], *(Lanes *)(net + NODE_SIZE) = given[1];
    *(Lanes *)(net + 2 * NODE_SIZE) = given[2], *(Lanes *)(net + 3 * NODE_SIZE) = given[3];
}
#else
static inline void read_pin(double *pins, const double *net, const int *nodes, int pin) {
    for (int k = 0; k < PHASES; k++)
        for (int l = 0; l < LANES; l++)
            pins[pin * PIN_SIZE + k * LANES + l] = net[nodes[pin * LANES + l] + k];
}

static inline void add_currents(const double *currents, double *sums, const int *nodes, int pin) {
    for (int l = 0; l < LANES; l++) {
        const double *from = currents + pin * PIN_SIZE + l;
        double *to = sums + nodes[pin * LANES + l];
        to[0] += from[0], to[1] += from[LANES], to[2] += from[2 * LANES];
    }
}

static inline void give_voltages(double *net, const double *voltages) {
    for (int l = 0; l < LANES; l++)
        for (int k = 0; k < PHASES; k++) net[l * NODE_SIZE + k] = voltages[k * LANES + l];
}
#endif

#endif
