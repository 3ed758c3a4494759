/* Moves of numbers between blocks, for the linker's stages. All their sizes are constants there. */
#ifndef MOVES_H
#define MOVES_H

#include <string.h>

#include "pins.h"

/* Copy some rows of the blocks of `count` instances to a list that has no spare lanes. */
static inline void pack(double *restrict list, const double *restrict block, int block_size,
                        int rows, int count) {
    for (; count > 0; count -= LANES, block += block_size) {
        const int live = count < LANES ? count : LANES;
        for (int row = 0; row < rows; row++)
            for (int l = 0; l < live; l++) *list++ = block[row * LANES + l];
    }
}

/* The reverse. Spare lanes repeat the last instance, so that whole vectors are written. */
static inline void unpack(const double *restrict list, double *restrict block, int block_size,
                          int rows, int count) {
    for (; count > 0; count -= LANES, block += block_size) {
        const int live = count < LANES ? count : LANES;
        for (int row = 0; row < rows; row++, list += live) {
#ifdef HAS_VECTORS /* in one store, for which a load of the row need not wait */
            const double last = list[live - 1];
            const double second = live > 1 ? list[1] : last, third = live > 2 ? list[2] : last;
            const Lanes values = {list[0], second, third, last};
            *(Lanes *)(block + row * LANES) = values;
#else
            for (int l = 0; l < LANES; l++) block[row * LANES + l] = list[l < live ? l : live - 1];
#endif
        }
    }
}

/* Fill in the voltages of some blocks of nodes, whose states are `stride` apart. */
static inline void publish_voltages(double *net, const double *states, int stride, int blocks) {
    for (; blocks > 0; blocks--, states += stride, net += LANES * NODE_SIZE)
        give_voltages(net, states);
}

/* Each half of the classes adds its currents up in `sums` of its own. These serve the nodes of the
 * other half that it reaches. */
static inline void clear_sums(double *sums, const int *nodes, int count) {
    for (; count > 0; count--, nodes++) memset(sums + *nodes, 0, NODE_SIZE * sizeof *sums);
}

static inline void join_sums(double *restrict sums, const double *restrict others, const int *nodes,
                             int count) {
    for (; count > 0; count--, nodes++)
        for (int k = 0; k < NODE_SIZE; k++) sums[*nodes + k] += others[*nodes + k];
}

#endif
