/* The Jacobian and its factors, as in jacobian.py and factors.py.
 *
 * The result is the row operations that the engine's `step_task` carries out. The order of
 * elimination is fixed, and the pivots are the diagonal's, as they may be in a passive network. */
#include "run.h"

enum { FAST = 1, STIFF_STATE = 2, COUPLED = 4 }; /* the traits of a state */

typedef double Block[3][3];

static Block *block_at(const Solver *s, int64_t number) { return (Block *)s->blocks.at + number; }
static const Node *source_of(const Solver *s, int64_t b) { return s->nodes.at + s->sources.at[b]; }
static int width(const Node *node) { return node->wires > 1 ? 3 : 1; }
static double pivot(const Solver *s, const Node *node, int lane) {
    return (*block_at(s, node->diagonal))[lane][lane];
}

static double largest(Block block) {
    double most = 0.0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) most = fabs(block[i][j]) > most ? fabs(block[i][j]) : most;
    return most;
}

static void derivatives(Run *run, const double *x, double *rates) {
    PLANT(fmi2SetContinuousStates(run->plant, x, run->loop->state.x.count));
    PLANT(fmi2GetDerivatives(run->plant, rates, run->loop->state.x.count));
}

static void differentiate(Run *run, const Solver *s) {
    const double *x = run->loop->state.x.at;
    double *point = memcpy(s->point.at, x, s->point.count * sizeof *x);
    derivatives(run, point, s->base.at);
    for (int64_t colour = 0, first = 0, p = 0; colour < s->nudged_ends.count; colour++) {
        const int32_t *states = s->nudged.at, end = s->nudged_ends.at[colour];
        for (int64_t k = first; k < end; k++)
            point[states[k]] += NUDGE * fmax(1.0, fabs(x[states[k]]));
        derivatives(run, point, s->moved.at);
        for (; p < s->entry_ends.at[colour]; p++) {
            const int32_t row = s->rows.at[p], column = s->columns.at[p];
            const double slope = (s->moved.at[row] - s->base.at[row]) / (point[column] - x[column]);
            s->slopes.at[p] = isfinite(slope) ? slope : 0.0;
        }
        for (; first < end; first++) point[states[first]] = x[states[first]];
    }
}

/* Fill the blocks with the entries that join two fast states, or start from a stiff one. */
static void keep_needed(const Solver *s, double h) {
    const double *slopes = s->slopes.at;
    int32_t *traits = memset(s->traits.at, 0, s->traits.count * sizeof *traits);
    memset(s->blocks.at, 0, s->blocks.count * sizeof(double));
    for (int64_t p = 0; p < s->slopes.count; p++) {
        const int32_t opposite = s->opposites.at[p], row = s->rows.at[p];
        if (opposite >= 0 && h * sqrt(fabs(slopes[p] * slopes[opposite])) > SLOW)
            traits[row] |= FAST;
        if (opposite == p && h * fabs(slopes[p]) > STIFF) traits[row] |= STIFF_STATE;
    }
    for (int64_t p = 0; p < s->slopes.count; p++) {
        int32_t *row = traits + s->rows.at[p], *column = traits + s->columns.at[p];
        if (!slopes[p] || !((*row & *column & FAST) || *column & STIFF_STATE)) continue;
        s->blocks.at[s->places.at[p]] = slopes[p];
        *row |= COUPLED, *column |= COUPLED;
    }
}

static void multiply(Block product, Block left, Block right) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            product[i][j] =
                left[i][0] * right[0][j] + left[i][1] * right[1][j] + left[i][2] * right[2][j];
}

/* Take the noise out of a balanced block, and if asked the slight saliency out of a stator's. */
static void rebalance(Block block, double h, int drops_saliency) {
    Block rest;
    double plane = (block[0][0] + block[2][2]) / 2, zero = block[1][1];
    memcpy(rest, block, sizeof rest);
    rest[0][0] -= plane, rest[1][1] = 0.0, rest[2][2] -= plane;
    const double along = rest[0][0], across = (rest[0][2] + rest[2][0]) / 2;
    if (drops_saliency && h * hypot(along, across) < SLOW) {
        plane += hypot(along, across);
        rest[0][0] -= along, rest[0][2] -= across, rest[2][0] -= across, rest[2][2] += along;
    }
    if (largest(rest) > fmax(NOISE * largest(block), NOISE / h)) return;
    memset(block, 0, sizeof rest);
    block[0][0] = block[2][2] = plane, block[1][1] = zero;
}

/* From J in phases to I - h/2 J in components. */
static void form_matrix(const Solver *s, double h) {
    EACH(Node, node, s->nodes) {
        for (int64_t b = node->first; b < node->end; b++) {
            Block *block = block_at(s, b), turned;
            const Node *source = source_of(s, b);
            if (!largest(*block)) continue;
            multiply(turned, ((Block *)s->forth.at)[node->wires - 1], *block);
            multiply(*block, turned, ((Block *)s->back.at)[source->wires - 1]);
            if (node->wires > 1 && source->wires > 1)
                rebalance(*block, h, s->drops_saliency && source == node);
            for (int k = 0; k < 9; k++) (*block)[k / 3][k % 3] *= -h / 2;
        }
        for (int k = 0; k < width(node); k++) (*block_at(s, node->diagonal))[k][k] += 1.0;
    }
}

/* Turn one row of the matrix into those of L and U. */
static void eliminate(const Solver *s, const Node *node, int lane) {
    double(*row)[3] = (double(*)[3])s->row.at;
    for (int64_t b = node->first; b < node->end; b++)
        memcpy(row[s->sources.at[b]], (*block_at(s, b))[lane], sizeof *row);
    for (int64_t b = node->first; b <= node->diagonal; b++) {
        const Node *above = source_of(s, b);
        for (int k = 0; k < (above == node ? lane : width(above)); k++) {
            double *entry = &row[s->sources.at[b]][k];
            if (!*entry) continue;
            const double factor = *entry /= pivot(s, above, k);
            for (int64_t u = above->diagonal; u < above->end; u++)
                for (int j = u == above->diagonal ? k + 1 : 0; j < 3; j++)
                    row[s->sources.at[u]][j] -= factor * (*block_at(s, u))[k][j];
        }
    }
    for (int64_t b = node->first; b < node->end; b++)
        memcpy((*block_at(s, b))[lane], row[s->sources.at[b]], sizeof *row);
}

/* Row operations */

typedef struct {
    int32_t *first_run, *runs;
    uint32_t *slots;
    double *weights;
} Writer;

static void count_operation(Writer *w, int kind) {
    if (w->runs == w->first_run || w->runs[-2] != kind) *w->runs++ = kind, *w->runs++ = 0;
    w->runs[-1]++;
}

static void write_single(Writer *w, int64_t target, int64_t source, double weight) {
    if (!weight) return;
    count_operation(w, SINGLE);
    *w->slots++ = target, *w->slots++ = source, *w->weights++ = weight;
}

static int is_balanced(Block b) {
    return b[0][0] == b[2][2] && !(b[0][1] || b[0][2] || b[1][0] || b[1][2] || b[2][0] || b[2][1]);
}

/* Take from a node what the blocks from `first` to before `end` give it. */
static void write_blocks(const Solver *s, Writer *w, const Node *node, int64_t first, int64_t end) {
    int balanced = 0;
    for (int64_t b = first; b < end; b++) {
        Block *block = block_at(s, b);
        if (node->wires == 1 || source_of(s, b)->wires == 1) continue;
        if (!largest(*block) || !is_balanced(*block)) continue;
        if (!balanced++) *w->slots++ = node->slot;
        *w->slots++ = source_of(s, b)->slot;
        *w->weights++ = (*block)[0][0], *w->weights++ = (*block)[1][1];
    }
    if (balanced) count_operation(w, balanced);
    for (int64_t b = first; b < end; b++) {
        Block *block = block_at(s, b);
        const Node *source = source_of(s, b);
        if (node->wires == 1 || source->wires == 1) {
            for (int i = 0; i < width(node); i++)
                for (int j = 0; j < width(source); j++)
                    write_single(w, node->slot + i, source->slot + j, (*block)[i][j]);
        } else if (!is_balanced(*block)) {
            count_operation(w, DENSE);
            *w->slots++ = node->slot, *w->slots++ = source->slot;
            for (int k = 0; k < 12; k++) *w->weights++ = k % 4 < 3 ? (*block)[k % 4][k / 4] : 0.0;
        }
    }
}

/* The sweep down with L, and then up with U, whose columns are divided by their pivots. */
static int64_t write_operations(const Solver *s, const Operations *room) {
    Writer w = {room->runs.at, room->runs.at, room->slots.at, room->weights.at};
    EACH(Node, node, s->nodes) {
        Block *own = block_at(s, node->diagonal);
        write_blocks(s, &w, node, node->first, node->diagonal);
        for (int i = 1; i < width(node); i++)
            for (int j = 0; j < i; j++)
                write_single(&w, node->slot + i, node->slot + j, (*own)[i][j]);
    }
    for (int64_t k = s->nodes.count - 1; k >= 0; k--) {
        const Node *node = s->nodes.at + k;
        Block *own = block_at(s, node->diagonal);
        for (int64_t b = node->diagonal + 1; b < node->end; b++)
            for (int j = 0; j < width(source_of(s, b)); j++)
                for (int i = 0; i < 3; i++) (*block_at(s, b))[i][j] /= pivot(s, source_of(s, b), j);
        write_blocks(s, &w, node, node->diagonal + 1, node->end);
        for (int i = width(node) - 2; i >= 0; i--)
            for (int j = i + 1; j < 3; j++)
                write_single(&w, node->slot + i, node->slot + j, (*own)[i][j] / (*own)[j][j]);
    }
    return w.runs - w.first_run;
}

/* The ends of each run of single states that are, or are not, in the Jacobian. */
static int64_t write_ranges(const Solver *s, uint32_t *ends, int is_coupled) {
    int64_t count = 0;
    for (int64_t k = 0; k <= s->traits.count; k++) {
        const int is_inside = k < s->traits.count && !s->has_cell.at[k] &&
                              !!(s->traits.at[k] & COUPLED) == is_coupled;
        if (is_inside != count % 2) ends[count++] = k;
    }
    return count;
}

void run_factorise(Run *run) {
    const Solver *s = &run->loop->solver;
    Places *places = &s->whole_step->half.places;
    double *scales = s->whole_step->stepped.scales.at;
    differentiate(run, s);
    keep_needed(s, run->loop->h);
    form_matrix(s, run->loop->h);
    EACH(Node, node, s->nodes) {
        const int64_t components[] = {node->alpha, node->zero, node->beta};
        for (int lane = 0; lane < width(node); lane++) {
            eliminate(s, node, lane);
            scales[components[lane]] = 1 / pivot(s, node, lane);
        }
    }
    s->whole_step->joint.runs.count = write_operations(s, &s->whole_step->joint);
    places->ranges.count = write_ranges(s, places->ranges.at, 1);
    places->slow_ranges.count = write_ranges(s, places->slow_ranges.at, 0);
    s->half_step->joint = s->whole_step->joint;
    s->half_step->half = s->whole_step->half;
}
